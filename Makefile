PYTHON ?= python3
BIN := .venv/bin

.PHONY: quickstart test lint bench

quickstart: .venv/installed
	$(BIN)/cspbench submit quickstart

# Kernels have no bounds checks, so the solver's tests compile them with checks on.
test: .venv/installed
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -n 2 tests/solver
	$(BIN)/pytest -n 2 --dist loadfile --ignore tests/solver

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
