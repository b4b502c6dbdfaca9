PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PAGES ?= broadsheet-demo/archive

.PHONY: demo test lint bench

demo: $(VENV)/installed
	$(BIN)/broadsheet demo

test: $(VENV)/installed-dev
	$(BIN)/pytest

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# make bench PAGES=folder PARTS="cost stages"
bench: $(VENV)/installed-bench
	$(BIN)/python -c "import broadsheet; broadsheet.demo_archive()"
	$(BIN)/python -m jobs.bench "$(PAGES)" $(PARTS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# pip would compile on one core. A file that does not compile is passed over, as pip does.
$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	$(BIN)/python -W ignore -m compileall -qq -j0 -x '/tests?/' $(VENV)/lib || true
	touch $@ $(VENV)/installed

$(VENV)/installed-bench: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[bench]'
	touch $@ $(VENV)/installed
