#!/bin/sh
# Lint, types, tests and the wheel. Needs ci/setup.sh all.
set -eu
cd "$(dirname "$0")/.."
PATH="$PWD/.venv/bin:$PATH"

# The wheel's check and mypy use one core each, so they run side by side.
wheel_log=$(mktemp)
trap 'rm -f "$wheel_log"' EXIT
ci/check-install.sh >"$wheel_log" 2>&1 &
wheel_check=$!

ruff check .
ruff format --check .
lint-imports --no-cache >/dev/null || lint-imports --no-cache
mypy
# The matrices are small, and the workers already use every core.
OPENBLAS_NUM_THREADS=1 pytest -q -n auto

status=0
wait "$wheel_check" || status=$?
cat "$wheel_log"
exit "$status"
