# Setting R up so that it gives the same answers on every machine.

analysis_packages <- c("MASS", "nlme", "multcomp", "car", "emmeans", "effectsize")

is_installed <- function(package) nzchar(system.file(package = package))

start_session <- function(attach) {
  # The order of levels must not depend on the machine's locale.
  if (!l10n_info()[["UTF-8"]]) {
    for (locale in c("C.UTF-8", "en_US.UTF-8")) suppressWarnings(Sys.setlocale("LC_CTYPE", locale))
  }
  if (capabilities("ICU")) {
    icuSetCollate(locale = "en_US")
  } else {
    suppressWarnings(Sys.setlocale("LC_COLLATE", "en_US.UTF-8"))
  }
  if (!identical(sort(c("B", "b", "a")), c("a", "b", "B"))) {
    stop("this R cannot sort text as an English locale does")
  }
  Sys.setenv(LANGUAGE = "en")
  options(width = 80, useFancyQuotes = TRUE, device = function(...) grDevices::pdf(NULL))
  present <- Filter(is_installed, c(analysis_packages, "multcompView", "mvtnorm", mixed_packages, packages_on_top))
  if (attach) {
    for (package in intersect(analysis_packages, present)) {
      suppressWarnings(suppressMessages(library(package, character.only = TRUE)))
    }
  }
  for_each_package(switch_routines)
  for_each_package(mend_slips)
  for_each_package(mend_emmeans)
  for_each_package(adapt_mixed_models)
  for_each_package(adapt_generalized_models)
  for_each_package(adapt_generalized_mixed_models)
  for_each_package(mend_nlme)
  for_each_package(adapt_tests_on_samples)
  for (adapt in package_adapters) for_each_package(adapt)
  versions <- lapply(setNames(nm = present), function(package) scalar(format(packageVersion(package))))
  to_json(c(list(R = scalar(format(getRversion()))), versions))
}
