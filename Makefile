PYTHON ?= python3
BIN := .venv/bin
# Nothing is byte-compiled when it is installed, so Python must be free to keep what it compiles.
RUN := PYTHONDONTWRITEBYTECODE= $(BIN)/python
# Two test processes share two cores, so each keeps its linear algebra to one thread.
PYTEST := OPENBLAS_NUM_THREADS=1 $(RUN) -m pytest

.PHONY: run test browser lint install

run: .venv/installed
	$(RUN) -m netdesign app

test: install
	@$(RUN) -m netdesign assign braess >/dev/null  # compile once, before each process would
	$(PYTEST) -n 2 --dist worksteal --ignore tests/browser $(ARGS)

browser: install
	$(PYTEST) tests/browser $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/installed-dev

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "netdesign needs Python 3.11 or later. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(RUN) -m scripts.install
	touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt requirements-cluster.txt
	$(BIN)/python -m pip install --no-compile --editable ".[dev]"
	touch $@
