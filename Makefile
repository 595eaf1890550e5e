PYTHON ?= python3
BIN := .venv/bin
OLDEST := .venv-lower-bounds
TEST_TOOLS := hypothesis psutil pytest pytest-xdist xlwt
ON_ALL_CORES := -n auto --dist worksteal
TESTS ?= $(ON_ALL_CORES)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

# The tests start many processes, and each would otherwise parse the whole project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-indexes test-fallback test-install test-lower-bounds reproduce lint benchmarks

demo: .venv/installed
	$(BIN)/simlog validate patriot

test: .venv/ready
	$(BIN)/python -m tests.kernels
	$(BIN)/pytest -q $(ON_ALL_CORES)

test-indexes: .venv/ready
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m tests.kernels engine
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q $(ON_ALL_CORES) tests/simlog/compiled

# The whole simulation on Numba's public API alone, which takes about 4 minutes to compile.
test-fallback: .venv/ready
	SIMLOG_TEST_FALLBACK=1 $(BIN)/pytest -q tests/scenarios/test_public_numba.py

# Each library at the oldest version that pyproject.toml allows, and what they need at the newest.
# Two versions of Numba would evict each other's code, so this one has its own cache.
test-lower-bounds: $(OLDEST)/ready
	NUMBA_CACHE_DIR=$(CURDIR)/$(OLDEST)/numba $(OLDEST)/bin/pytest -q $(TESTS)

test-install:
	PYTHON=$(PYTHON) bash .ci/install

reproduce: .venv/ready
	$(BIN)/simlog reproduce --check

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/ready
	$(BIN)/python benchmarks/engines.py
	$(BIN)/python benchmarks/intervals.py
	$(BIN)/python benchmarks/projections.py
	$(BIN)/python benchmarks/commands.py
	$(BIN)/python benchmarks/loading.py
	$(BIN)/python benchmarks/large.py
	$(BIN)/python benchmarks/heavy_runs.py
	$(BIN)/python benchmarks/fitting.py
	$(BIN)/python benchmarks/estimates.py
	$(BIN)/python benchmarks/optimizer.py
	$(BIN)/python -m benchmarks.clark
	$(BIN)/python benchmarks/tuning.py
	$(BIN)/python benchmarks/lora.py
	$(BIN)/python benchmarks/plan.py
	$(BIN)/python benchmarks/plan_gap.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

.venv/ready: .venv/installed
	$(INSTALL) ".[dev]"
	touch $@

$(OLDEST)/ready: pyproject.toml .ci/lower_bounds.py
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python .ci/lower_bounds.py > $(OLDEST)/pins.txt
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint $(OLDEST)/pins.txt --editable ".[dask]" $(TEST_TOOLS)
	touch $@
