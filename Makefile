PYTHON ?= python3
BIN := .venv/bin
CARDS := $(sort $(wildcard netlists/cards/*.toml))
FITTED := $(sort $(wildcard netlists/cards/sg13g2_*.toml netlists/cards/sky130_*.toml))
# With bytecode, the many commands that the tests start do not each compile the source.
PYTEST := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --maxschedchunk 1
NATIVE := -o netlists --osdi-dir .. --native

.PHONY: mutate bench cards validate test test-rest test-all convergence lint test-tools netlists native check-netlists docs setup clean

validate: setup  ## Generate every built-in model into out/, and check both forms in a simulator
	$(BIN)/mosforge generate halo gcsoi elt rseries rsce -o out
	$(BIN)/mosforge validate

test: setup test-tools  ## Run the quicker tests
	$(PYTEST)

test-rest: setup test-tools  ## Run the tests that `test` leaves out
	$(PYTEST) -m slow

test-all: test test-rest

convergence: setup  ## Start 200 random circuits in each form, and print those that fail
	$(PYTEST) -m "" -rP tests/netlists/test_convergence.py

mutate: setup  ## Plant faults in the generated files, and count those that validate catches
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.mutate $(ARGS)

bench: setup  ## Measure speed beside the peers; ONLY=ring picks benchmarks by name
	$(BIN)/pip install --quiet --editable '.[bench]'
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(ONLY)

lint: .venv/installed  ## Run ruff on all code, and mypy on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python scripts/link_packages.py
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml \
		--cache-dir ../../.mypy_cache -p mosforge

netlists: .venv/installed  ## Regenerate the committed library, and compile its modules
	$(BIN)/mosforge generate $(CARDS) -o netlists --osdi-dir ..

native: setup  ## Refit the committed native forms, which `check-netlists` runs in ngspice
	$(BIN)/mosforge generate $(FITTED) netlists/cards/elt_2d.toml $(NATIVE)
	$(BIN)/mosforge generate netlists/cards/rseries_2d.toml $(NATIVE) --range w=1u:20u
	$(BIN)/mosforge generate netlists/cards/gcsoi_2d.toml $(NATIVE) --range l=2u:10u lld=0.5u:1u w=1u:10u \
		temp=-40:125

check-netlists: setup  ## Fail if the committed library is not current
	$(BIN)/mosforge generate $(CARDS) -o netlists --osdi-dir .. --check --leftovers
	$(BIN)/python scripts/update_parameter_tables.py --check

docs: setup  ## Redraw the manual's figures and tables; the README's picture needs MOSFORGE_DATA
	$(BIN)/mosforge figures -o docs/figures
	$(BIN)/python scripts/update_parameter_tables.py
	$(BIN)/python scripts/draw_tutorial.py
	$(BIN)/python scripts/draw_mismatch.py
	$(BIN)/python scripts/draw_claims.py
	$(BIN)/mosforge lookup netlists/cards/sg13g2_lv_nmos.toml -o docs/pictures/design_charts.png
	$(BIN)/python scripts/draw_overview.py

setup: .venv/installed
	@scripts/install-ngspice.sh $(BIN)/python

test-tools:
	@scripts/install-test-tools.sh

.venv/installed: pyproject.toml
	@echo "Creating the Python environment in .venv"
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev,verilog-a]' || { \
		echo "Trying without the Verilog-A compiler; 'mosforge doctor' says how to get it."; \
		$(BIN)/pip install --quiet --editable '.[dev]'; }
	@# psf-utils, which pygmid imports, pins an older ply than PySpice accepts.
	$(BIN)/pip install --quiet --no-deps pygmid==1.2.12 psf-utils
	@touch $@

clean:
	rm -rf .venv build out *.egg-info netlists/*.osdi

DATA ?= $(MOSFORGE_DATA)
cards: .venv/installed  ## Refit the committed cards, and check their figures; DATA holds the measurements
	OPENBLAS_NUM_THREADS=1 $(BIN)/python scripts/fit_simulated_cards.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python scripts/fit_cards.py "$(DATA)"
