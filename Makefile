PYTHON ?= python3
OPT ?= 0
BIN := .venv/bin
# Python then compiles the modules that are used, which is far quicker than pip compiling them all.
unexport PYTHONDONTWRITEBYTECODE
export CSPBENCH_PEERS ?= $(CURDIR)/.peers

.PHONY: quickstart test lint peers bench

quickstart: .venv/installed
	$(BIN)/cspbench submit quickstart

# Kernels have no bounds checks, so the tests compile them with checks on.
# Optimising them would take longer than running them: `make test OPT=3` does that too.
# Four workers keep two cores busy while the tests of clusters wait.
test: .venv/installed
	NUMBA_BOUNDSCHECK=1 NUMBA_OPT=$(OPT) $(BIN)/pytest -n 4 --dist loadfile --no-loadscope-reorder

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

peers: .peers/installed

# For some of them: make bench ONLY="solving harness"
bench: .venv/installed peers
	$(BIN)/python -m benchmarks $(ONLY)

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable '.[dev]'
	touch $@

.peers/installed: benchmarks/peers.txt
	$(PYTHON) -m venv .peers
	.peers/bin/python -m pip install --quiet --no-compile --requirement $<
	touch $@
