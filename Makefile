PYTHON ?= python3
NAME := site
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
COMPILE := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --generate-hashes \
	--no-header --no-annotate pyproject.toml --group build
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest
LIVE := $(PYTEST) -o testpaths=tests/live
# The tests of one file share servers, and some build on each other.
PARALLEL := --numprocesses auto --dist loadfile
# ARGS may select nothing in one part of the tests, for which pytest exits with 5.
OR_NONE := $(if $(ARGS),|| [ $$? = 5 ])

# Without bytecode, every process that a test starts would compile the project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-live test-parallel test-serial test-alone test-all lint lock bench
.NOTPARALLEL:

run: $(VENV)/.run-installed
	$(BIN)/fatigue-db serve $(ARGS)

test: $(VENV)/.dev-installed
	$(PYTEST) $(PARALLEL) -m "not live or smoke" $(ARGS) $(if $(filter test-all,$(MAKECMDGOALS)),$(OR_NONE))

test-live: test-parallel test-serial test-alone

test-parallel: $(VENV)/.dev-installed
	$(LIVE) $(PARALLEL) -m "live and not smoke and not serial and not alone" $(ARGS) $(OR_NONE)

test-serial: $(VENV)/.dev-installed
	$(LIVE) -m "live and not smoke and serial and not alone" $(ARGS) $(OR_NONE)

test-alone: $(VENV)/.dev-installed
	$(LIVE) -m "live and not smoke and alone" $(ARGS) $(OR_NONE)

test-all: test test-live

lint: $(VENV)/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.bench-installed
	OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks.$(NAME) $(ARGS)

lock: $(VENV)/.dev-installed
	$(COMPILE) --group dev --output-file requirements/dev.lock $(ARGS)
	$(COMPILE) --constraint requirements/dev.lock --output-file requirements/run.lock
	$(COMPILE) --group bench --constraint requirements/dev.lock --output-file requirements/bench.lock

$(VENV)/.created:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed. Name one with: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.%-installed: requirements/%.lock pyproject.toml $(VENV)/.created
	@echo "Installing the packages of $< into $(VENV) ..."
	@$(PIP) --require-hashes --no-deps --requirement $<
	@$(PIP) --no-deps --no-build-isolation --editable .
	@touch $@
