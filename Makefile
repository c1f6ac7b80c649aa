PYTHON ?= python3
VENV := .venv
READY := $(VENV)/.ready

.PHONY: demo test test-cities lint pictures

demo: $(READY)
	$(VENV)/bin/hazmat-gis demo

# One process compiles the kernels first, or each worker would compile them all.
test: $(READY)
	$(VENV)/bin/python -c "from hazmat_gis._search.warm_up import warm_up; warm_up(timetables=True)"
	$(VENV)/bin/pytest -n auto --maxprocesses 4 --dist loadfile --nbmake -m "not cities" tests notebooks

test-cities: $(READY)
	$(VENV)/bin/pytest -m cities

lint: $(READY)
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

pictures: $(READY)
	$(VENV)/bin/python maps/make_pictures.py

$(READY): pyproject.toml
	test -x $(VENV)/bin/pip || $(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --editable ".[dev]"
	touch $@
