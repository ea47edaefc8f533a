PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: paper test test-slow lint docs bench

paper: $(VENV)/installed
	$(BIN)/spanbench run paper

test: $(VENV)/installed-dev
	$(BIN)/pytest -n 3 -q

test-slow: $(VENV)/installed-dev
	$(BIN)/pytest -n 3 -q -m slow

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/installed-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . build/docs

bench: $(VENV)/installed-dev
	-$(INSTALL) gurobipy
	$(BIN)/pytest -q tests/speed --benchmark-columns=min,median,max,rounds --benchmark-sort=name

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[bonmin]"
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(INSTALL) -e ".[bonmin,dask,dev,highs]"
	touch $@

$(VENV)/installed-docs: $(VENV)/installed
	$(INSTALL) -e ".[bonmin,docs]"
	touch $@
