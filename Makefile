# Each target sets up its own virtual environment. Choose the interpreter with PYTHON=python3.13.
PYTHON ?= python3
VERSION := $(shell $(PYTHON) -c 'import sys; print("%d.%d" % sys.version_info[:2])')
RUN := .venv
DEV := .venv-dev-$(VERSION)
FLOORS := .venv-floors-$(VERSION)

.PHONY: demo test floors lint models

demo: $(RUN)/installed
	$(RUN)/bin/cap-toolkit compare six-cell --methods sa,ip --require-optimal
	@echo
	$(RUN)/bin/cap-toolkit compare dias-11 --methods sa,auto --runs 10

test: $(DEV)/installed
	$(DEV)/bin/python tests/compile_kernels.py
	$(DEV)/bin/python -m pytest --numprocesses auto --maxprocesses 4

# A short test on the lowest versions that pyproject.toml allows. Those need Python 3.11.
floors: $(FLOORS)/installed
	NUMBA_CACHE_DIR="$(CURDIR)/$(FLOORS)/kernels" $(FLOORS)/bin/python -m pytest tests/test_dependencies.py

lint: $(DEV)/installed
	$(DEV)/bin/ruff check .
	$(DEV)/bin/ruff format --check .
	$(DEV)/bin/mypy

models: $(RUN)/installed
	for program in koster ip; do $(RUN)/bin/cap-toolkit convert six-cell models/six-cell-$$program.lp --layout $$program; done

$(RUN)/installed: pyproject.toml
	$(PYTHON) -m venv $(RUN)
	$(RUN)/bin/python -m pip install --quiet --editable .
	touch $@

$(DEV)/installed: pyproject.toml
	$(PYTHON) -m venv $(DEV)
	$(DEV)/bin/python -m pip install --quiet --editable ".[test,lint]"
	touch $@

$(FLOORS)/installed: pyproject.toml .ci/floors.py
	$(PYTHON) -m venv $(FLOORS)
	$(PYTHON) .ci/floors.py > $(FLOORS)/floors.txt
	$(FLOORS)/bin/python -m pip install --quiet --constraint $(FLOORS)/floors.txt --editable ".[tables,dask]" hypothesis pytest pytest-xdist
	touch $@
