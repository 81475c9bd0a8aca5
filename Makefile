PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := $(BIN)/python -m pytest --numprocesses 2 --dist worksteal

.PHONY: install demo kernels test test-all docs lint notebooks install-check

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("shiftroute needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/shiftroute solve data/homecare-shifts.json --time-limit 10 --report plan.html

kernels: install
	$(BIN)/shiftroute compile

test: kernels
	$(PYTEST) -m "not slow"

test-all: test
	$(PYTEST) -m slow

docs: install
	$(BIN)/python docs/make_api.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python docs/make_api.py --check

notebooks: install
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/jupyter-execute --timeout 300 notebooks/*.ipynb

install-check: install
	bash .ci/install-check $(BIN)/python
