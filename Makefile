PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
LOWEST ?= .venv-lowest
PAGES ?= broadsheet-demo/archive
# Tests start clusters of their own, so more processes gain little. A file's tests share their fixtures.
PYTEST = pytest --numprocesses 2 --dist loadfile

.PHONY: demo test test-training test-lowest test-systems lint bench

demo: $(VENV)/installed
	$(BIN)/broadsheet demo

# make test TESTS="tests/store -x"
test: $(VENV)/installed-test
	$(BIN)/$(PYTEST) $(TESTS)

test-training: $(VENV)/installed-dev
	$(BIN)/pytest tests/training

# The floors are those of the oldest Python: make test-lowest PYTHON=python3.11
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable '.[test,dashboard]'
	$(LOWEST)/bin/$(PYTEST) $(TESTS)

test-systems: $(VENV)/installed-test-systems
	$(BIN)/pytest $(or $(TESTS),tests/systems)

lint: $(VENV)/installed-test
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

# One extra. pip would compile on one core. A file that does not compile is passed over, as pip does.
$(VENV)/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[$*]'
	$(BIN)/python -W ignore -m compileall -qq -j0 -x '/tests?/' $(VENV)/lib || true
	touch $@ $(VENV)/installed $(if $(filter dev test-systems,$*),$(VENV)/installed-test)
