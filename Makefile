PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: run test test-slow lint tables docs

run: .venv/installed
	$(BIN)/racesim

test: .venv/installed-dev
	$(PYTEST) -m "not slow"

test-slow: .venv/installed-dev
	$(PYTEST) -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tables that ship in assets/. Commit them only if a test says that they are out of date.
tables: .venv/installed
	rm -f assets/tables/*.npz
	for preset in $$(grep -LE 'short-match|"full"' assets/scenarios/*.toml); do \
		RACESIM_CACHE=assets/tables $(BIN)/racesim solve --scenario $$preset || exit; \
	done

# The manual's pictures, and the output under its commands.
docs: .venv/installed
	$(BIN)/python -m docs.figures

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --editable '.[dev]'
	touch $@ .venv/installed

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("racesim needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
