PYTHON ?= python3
YEARS ?= 10
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test test-quick test-long lint bench docs

demo: .venv/has-product
	@$(BIN)/icap-ledger demo

test: .venv/has-tools
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4

test-quick: .venv/has-tools
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 @tests/quick.txt

test-long: .venv/has-tools
	ICAP_LEDGER_LONG=1 $(BIN)/python -m pytest tests/ledger/store --timeout 7200 -o faulthandler_timeout=0
	$(BIN)/python -m tests.simulation
	$(BIN)/python -m tests.stateful

lint: .venv/has-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/actionlint .github/workflows/*.yml

bench: .venv/has-tools
	$(BIN)/python -m benchmarks $(PARTS) --years $(YEARS) $(OPTIONS)

docs: .venv/has-tools
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs_site docs build/site
	@echo "The manual is at build/site/index.html"

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "icap-ledger needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/has-product: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[all]'
	@touch $@

.venv/has-tools: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[dev]'
	@touch $@ .venv/has-product
