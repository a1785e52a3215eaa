PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed

.PHONY: demo test test-long test-cluster test-manual lint bench validate reference wheel-check

demo: $(READY)
	$(BIN)/regional-model demo out/demo

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "not long"

test-long: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m long

# Real processes on loopback: Dask, Slurm (Debian's slurm-wlm and munge) and moto's S3. The tests start and stop them.
test-cluster: $(READY)
	$(BIN)/pytest tests/deployment

# The notebooks, and the commands and programs that the docs show.
test-manual: $(READY)
	$(BIN)/pytest --numprocesses 2 tests/manual

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# make bench EPIC=/path/to/program adds the ratio to Fortran EPIC.
bench: $(READY)
	$(BIN)/python -m benchmarks.speed $(if $(EPIC),--epic "$(EPIC)")
	$(BIN)/python -m benchmarks.sweep_speed
	$(BIN)/python -m benchmarks.pesticide_speed
	$(BIN)/python -m benchmarks.drain_speed
	$(BIN)/python -m benchmarks.canopy_speed
	$(BIN)/python -m benchmarks.ditch_speed
	$(BIN)/python -m benchmarks.scale

validate: $(READY)
	$(BIN)/python -m benchmarks.validation

reference: $(READY)
	$(BIN)/python -m docs.make_reference

wheel-check: $(READY)
	bash .ci/check-wheel

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
