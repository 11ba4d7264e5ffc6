BIN := .venv/bin
GROUPS ?= comparison numerical

.PHONY: demo test bench versions mutants

demo:  ## Analyse the mice data, and check the suite against R's answers. Needs no R.
	ci/setup.sh core
	$(BIN)/pyanova anova fixtures/data/mice.csv "Response ~ Diet * Gene" --type 3
	$(BIN)/pyanova emmeans fixtures/data/mice.csv "Response ~ Diet * Gene" "~ Diet | Gene" --pairs
	$(BIN)/crosscheck run

test:  ## Set up everything, then run lint, types, the tests and the check of the wheel.
	ci/setup.sh all
	ci/check.sh

bench:  ## Time pyanova beside R, and run the pytest-benchmark suite.
	ci/setup.sh all
	$(BIN)/pytest tests/benchmarks/test_workloads.py --benchmark-only
	$(BIN)/crosscheck bench

versions:  ## Run the suite on both versions of R, and on the oldest libraries that we declare.
	ci/versions.sh

mutants:  ## Plant a sample of bugs, and count those the tests notice. ARGS="--seed 2 --sample 100"
	ci/setup.sh all
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c ci/constraints.txt -e ".[mutants]"
	status=0; for group in $(GROUPS); do \
	  $(BIN)/python tests/mutants/run.py $$group $(ARGS) || status=$$?; \
	done; exit $$status
