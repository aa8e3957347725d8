PYTHON ?= python3
BIN := .venv/bin
FIREFOX ?= $(shell command -v firefox-esr || command -v firefox || echo firefox)
IN_FIREFOX := tests/dashboard/test_dragging.py -k "not phone and not saved_dark"

.PHONY: run test test-slow lint oldest platforms arm windows firefox

run: .venv/installed-run
	$(BIN)/mixtests app

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow"

test-slow: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npx --yes oxlint@1.14.0 --config .ci/oxlint.json --deny-warnings mixtests

# The tests on the lowest version that requirements.txt allows of each dependency. PYTHON should be 3.11.
oldest: .venv/installed-dev
	$(BIN)/uv venv --quiet --seed --clear --python $(PYTHON) .venv/oldest
	$(BIN)/uv pip install --quiet --python .venv/oldest --only-binary=:all: --resolution lowest-direct -r requirements.txt
	$(BIN)/uv pip freeze --quiet --python .venv/oldest > .venv/oldest/versions.txt
	$(BIN)/uv pip install --quiet --python .venv/oldest --constraint .venv/oldest/versions.txt --editable ".[dev]"
	NUMBA_CACHE_DIR=$(CURDIR)/.venv/oldest/compiled .venv/oldest/bin/pytest $(TESTS)

platforms: .venv/installed-dev
	$(BIN)/python .ci/platforms.py

# The main job and some tests under an emulator. docs/install.md says what these need.
arm windows: .venv/installed-dev
	$(BIN)/python .ci/emulate.py $@ $(TESTS)

# Later versions of Playwright send a command that Firefox ESR 153 does not know.
firefox: .venv/installed-dev
	$(BIN)/uv pip install --quiet --python $(BIN)/python --target .venv/firefox "playwright==1.61.*"
	FIREFOX="$(FIREFOX)" PYTHONPATH="$(CURDIR):$(CURDIR)/.venv/firefox" $(BIN)/pytest $(or $(TESTS),$(IN_FIREFOX))

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed-run: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-dev: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@ .venv/installed-run
