PYTHON ?= python3
BIN := .venv/bin

# The reference corpus (corpus/), question files (eval/), queries (ranking/) and crawl samples (crawl/).
DATA ?= ../shared

export CORPUS QUESTIONS

.PHONY: demo test lint test-cluster test-pythons bench bench-scale

demo: .venv/installed
	@$(BIN)/python -m demo

# Without a network the fetch fails, and the tests that need WordNet skip unless it is installed.
test: .venv/installed-dev
	-$(BIN)/lra-client wordnet
	$(BIN)/searchd compile
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

test-cluster: .venv/installed-dev
	$(BIN)/python -m harness.sealed $(BIN)/python -m pytest -m cluster tests/cluster

test-pythons: .venv/installed-dev
	$(BIN)/python -m harness.pythons

bench: .venv/installed-dev
	$(BIN)/lra-client wordnet
	$(BIN)/python -m benchmarks.speed --corpus "$(DATA)/corpus" --questions "$(DATA)/eval"
	$(BIN)/python -m benchmarks.accuracy.ranking "$(DATA)/ranking/cranfield"
	$(BIN)/python -m benchmarks.accuracy.ranking "$(DATA)/ranking/xquad-de" --text-language de --least 0.93
	$(BIN)/python -m benchmarks.accuracy.ranking "$(DATA)/ranking/xquad-zh" --text-language zh --least 0.94
	$(BIN)/python -m benchmarks.tagging --corpus "$(DATA)/corpus" --questions "$(DATA)/eval"
	$(BIN)/python -m benchmarks.extraction --crawl "$(DATA)/crawl"; status=$$?; \
		$(BIN)/python -m benchmarks.office --corpus "$(DATA)/corpus" && exit $$status

bench-scale: .venv/installed-dev
	$(BIN)/lra-client wordnet
	$(BIN)/python -c 'from lra_client.extraction.encoding.source import pinned_files; pinned_files()'
	$(BIN)/python -m harness.sealed $(BIN)/python -m benchmarks.scale \
		--corpus "$(DATA)/corpus" --questions "$(DATA)/eval"

# Debian's Python can lack ensurepip; its own pip can then fill the environment.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || $(PYTHON) -m pip --python $(BIN)/python install --quiet pip

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@ .venv/installed
