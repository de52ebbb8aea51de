PYTHON ?= python3
BIN := .venv/bin
NEW_ENVIRONMENT = $(PYTHON) -c 'import sys; sys.exit("Python 3.11 or newer is needed: make PYTHON=..." if sys.version_info < (3, 11) else 0)' \
	&& $(PYTHON) -m venv .venv

.PHONY: explore test quick lint bench experiments clean

explore: .venv/.explore
	$(BIN)/tame explore $(ARGS)

test: .venv/.dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

# For every day: no browser, no server and no notebook.
quick: .venv/.dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal -m 'not browser and not slow' $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

experiments: .venv/.dev
	$(BIN)/python -m benchmarks paper $(ARGS)

# Numba's cache misses a change to a helper in another file.
clean:
	find core explorer benchmarks -name __pycache__ -prune -exec rm -r {} +

.venv/.explore: pyproject.toml
	$(NEW_ENVIRONMENT)
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/.dev: pyproject.toml
	$(NEW_ENVIRONMENT)
	$(BIN)/python -m pip install --quiet -e '.[dev]'
	touch $@ .venv/.explore
