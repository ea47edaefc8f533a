PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: paper test lint bench

paper: $(VENV)/installed
	$(BIN)/spanbench run paper

test: $(VENV)/installed-dev
	$(BIN)/pytest -n 3 -q

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/installed-dev
	$(BIN)/pytest -q tests/speed --benchmark-columns=min,median,max,rounds --benchmark-sort=name

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[bonmin]"
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(INSTALL) -e ".[bonmin,dask,dev]"
	touch $@
