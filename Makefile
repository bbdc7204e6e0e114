PYTHON ?= python3
BIN := .venv/bin
DEMO_VENV := .venv/.demo
VENV := .venv/.ready
# One worker for each core. They take the tests in the order that tests/conftest.py gives, the longest first.
PYTEST := $(BIN)/python -m pytest -q --numprocesses auto --dist loadgroup --no-loadscope-reorder
export PYTHON

.PHONY: demo test test-all lint bench screenshots handbook zip

# `make demo SHOW=mr` checks MR solutions against simulated amplitudes instead, and SHOW=hinge measures a domain.
demo: $(DEMO_VENV)
	@$(BIN)/python tools/demo.py $(SHOW)

test: $(VENV)
	@tools/system-packages test
	$(PYTEST) -m "not slow"

# This adds the windows, Coot, installing, other versions and the long MR cases.
test-all: $(VENV)
	@tools/system-packages test
	$(PYTEST)

lint: $(VENV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# `make bench ONLY=conversion` runs one section. docs/performance.md names them all.
bench: $(VENV)
	@tools/system-packages test
	@$(BIN)/python -m pip install -q -e '.[bench]'
	cd tests && ../$(BIN)/python -m benchmarks $(ONLY)

screenshots: $(VENV)
	@tools/system-packages test
	$(BIN)/python tools/screenshots.py

handbook: $(VENV)
	$(BIN)/python tools/handbook.py

zip: $(VENV)
	$(BIN)/python tools/plugin_zip.py dist

$(VENV): $(DEMO_VENV)
	$(BIN)/python -m pip install -q -e '.[pymol,dev]'
	@touch $@

$(DEMO_VENV): pyproject.toml
	@tools/system-packages run
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e '.[pymol]'
	@touch $@
