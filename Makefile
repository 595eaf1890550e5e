PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: demo test test-install reproduce lint benchmarks

demo: .venv/installed
	$(BIN)/simlog validate patriot

test: .venv/ready
	$(BIN)/pytest -q -n auto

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
	$(BIN)/python benchmarks/commands.py
	$(BIN)/python benchmarks/loading.py
	$(BIN)/python benchmarks/optimizer.py
	$(BIN)/python -m benchmarks.clark
	$(BIN)/python benchmarks/tuning.py
	$(BIN)/python benchmarks/lora.py
	$(BIN)/python benchmarks/plan.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

.venv/ready: .venv/installed
	$(INSTALL) ".[dev]"
	touch $@
