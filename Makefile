PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench bench-long pictures network

demo: .venv/installed
	$(BIN)/wallcast walls floorplans/office.toml -o out/office
	$(BIN)/wallcast map floorplans/office.toml -o out/office
	$(BIN)/wallcast place floorplans/office.toml -o out/office

test: .venv/installed
	$(BIN)/pytest -n auto --maxprocesses 4

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/installed
	$(BIN)/pip install --quiet -e ".[bench]"
	$(BIN)/python benchmarks/run.py $(PLANS)

bench-long: .venv/installed
	$(BIN)/python benchmarks/browser.py
	$(BIN)/python benchmarks/batch.py
	$(BIN)/python benchmarks/pictures.py
	$(BIN)/python benchmarks/channels.py
	$(BIN)/python benchmarks/distributed.py
	$(BIN)/python benchmarks/placement.py $(PLANS)

pictures: .venv/installed
	$(BIN)/python docs/pictures/make.py

# By default, glibc gives each large tensor back to the system, and training spends much of its time on page faults.
network: .venv/installed
	$(BIN)/pip install --quiet -e ".[training]"
	MALLOC_TRIM_THRESHOLD_=4000000000 MALLOC_MMAP_THRESHOLD_=2000000000 $(BIN)/python -m training
	$(BIN)/python -m training.score

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e ".[dev]"
	touch $@
