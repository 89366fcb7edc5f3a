# `make demo` and `make test` each make their own virtual environment.
PYTHON ?= python3
DEMO_VENV ?= .venv-demo
TEST_VENV ?= .venv-test

.PHONY: demo test lint reference clean

demo: $(DEMO_VENV)/.installed
	$(DEMO_VENV)/bin/flocsheet optimize cases/bengtson.toml

test: $(TEST_VENV)/.installed
	$(TEST_VENV)/bin/python -m pytest -n auto --maxprocesses 4

lint: $(TEST_VENV)/.installed
	$(TEST_VENV)/bin/ruff check .
	$(TEST_VENV)/bin/ruff format --check .
	$(TEST_VENV)/bin/mypy

reference: $(TEST_VENV)/.installed
	$(TEST_VENV)/bin/python docs/make_reference.py

$(DEMO_VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(DEMO_VENV)
	$(DEMO_VENV)/bin/pip install --quiet --editable .
	touch $@

$(TEST_VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(TEST_VENV)
	$(TEST_VENV)/bin/pip install --quiet --editable ".[dev]"
	touch $@

clean:
	rm -rf $(DEMO_VENV) $(TEST_VENV) build dist
