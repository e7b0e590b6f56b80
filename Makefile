PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := build/lowest
SHORT_TESTS := tests/test_docstrings.py tests/cli tests/dashboard tests/geo tests/parallel tests/reading tests/writing
HAS_CHROMIUM := test -n "$$CONDSIM_CHROMIUM" || command -v chromium || command -v chromium-browser || command -v google-chrome

.PHONY: run test test-slow test-lowest lint docs benchmark browser debian-browser

run: $(VENV)/compiled
	$(BIN)/condsim serve $(ARGS)

# The kernels are compiled once, before the test processes would each compile them.
test: $(VENV)/installed-dev browser
	$(BIN)/python scripts/compile_kernels.py
	$(BIN)/pytest -n 2 --dist loadgroup $(ARGS)

test-slow: $(VENV)/installed-dev browser
	$(BIN)/python scripts/compile_kernels.py
	$(BIN)/pytest -m slow -n 2 --dist loadgroup $(ARGS)

# The oldest version of each dependency that pyproject.toml admits, in an environment of its own.
test-lowest: $(VENV)/installed
	$(BIN)/pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --only-binary :all: \
		--requirements pyproject.toml --extra distributed
	$(BIN)/uv pip install --quiet --python $(LOWEST) pytest hypothesis openpyxl psutil
	$(BIN)/uv pip install --quiet --python $(LOWEST) --no-deps --editable .
	$(LOWEST)/bin/python -m pytest $(or $(ARGS),$(SHORT_TESTS))

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/installed-docs
	$(BIN)/mkdocs build --quiet --strict
	@echo "Open build/docs/index.html"

benchmark: $(VENV)/installed-dev browser
	$(BIN)/python -m tests.benchmarks $(ARGS)

# A Chromium that is already there; or else Debian's, where we may install it; or else Playwright's own.
browser: debian-browser $(VENV)/installed-dev
	@$(HAS_CHROMIUM) || $(BIN)/playwright install --with-deps chromium

debian-browser:
	@$(HAS_CHROMIUM) || test "$$(id -u)" != 0 || ! grep -qsx ID=debian /etc/os-release \
	|| { apt-get update -qq; DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium >/dev/null; }

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "condsim needs Python 3.11 or later: set PYTHON.")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/compiled: $(VENV)/installed
	@echo "Compiling the simulator, which takes about a minute, once."
	$(BIN)/python scripts/compile_kernels.py
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/installed

$(VENV)/installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[docs]'
	touch $@
