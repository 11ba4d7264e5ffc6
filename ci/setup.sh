#!/bin/sh
# Sets up .venv. "core" installs pyanova alone; "all" adds the tools, R and rpy2.
set -eu
cd "$(dirname "$0")/.."

python=${PYTHON:-python3}
# Debian's Python comes without venv, and without the headers that rpy2 is built with.
"$python" -c 'import ensurepip' 2>/dev/null || ci/apt.sh python3-venv ca-certificates
[ -x .venv/bin/pip ] || "$python" -m venv .venv
install() { .venv/bin/python -m pip install --quiet --disable-pip-version-check "$@"; }

if [ "$1" = core ]; then
  install -e .
  exit
fi

headers=$(.venv/bin/python -c 'import sysconfig; print(sysconfig.get_path("include"))')
[ -e "$headers/Python.h" ] || ci/apt.sh python3-dev
install -c ci/constraints.txt -e ".[dev]" &
tools=$!
ci/install-r.sh || echo "R could not be installed."
wait "$tools"

if command -v Rscript >/dev/null; then
  # rpy2 3.6 installs on R before 4.5, and then fails at import.
  rpy2=$(Rscript -e 'cat(if (getRversion() < "4.5") "rpy2==3.5.17" else "rpy2>=3.6")')
  install "$rpy2" || echo "rpy2 could not be built against this R."
fi
if ! .venv/bin/crosscheck doctor; then
  [ "${CI:-}" != true ] || { echo "CI needs live R."; exit 1; }
  echo "Going on with R's recorded answers."
fi
