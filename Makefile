PYTHON ?= python3
BIN := .venv/bin
DEMO_VENV := .venv/.demo
VENV := .venv/.ready
export PYTHON

.PHONY: demo test lint bench screenshots handbook zip

# `make demo SHOW=mr` checks MR solutions against simulated amplitudes instead.
demo: $(DEMO_VENV)
	@$(BIN)/python tools/demo.py $(SHOW)

test: $(VENV)
	@tools/system-packages test
	$(BIN)/python -m pytest -q

lint: $(VENV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# `make bench ONLY=conversion` runs one of conversion, startup, files, scoring, verdicts, comparing and dragging.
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
