#!/bin/sh
# Installs R and the packages that the tests use, where there is apt.
# Cases of a package that this release lacks use the recorded answers.
exec "$(dirname "$0")/apt.sh" r-base-core r-base-dev libtirpc-dev libopenblas0-pthread \
  r-cran-car r-cran-emmeans r-cran-multcomp r-cran-multcompview r-cran-mvtnorm r-cran-nlme \
  r-cran-mass r-cran-lmertest r-cran-pbkrtest r-cran-tidyverse r-cran-afex r-cran-rstatix \
  r-cran-broom.mixed r-cran-psych r-cran-pwr 'r-cran-doby?' 'r-cran-effectsize?' 'r-cran-performance?'
