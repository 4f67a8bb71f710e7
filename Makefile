PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

export PATH := $(CURDIR)/$(BIN):$(PATH)
# The arrays here are small, and threads only get in each other's way.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: book test lab refresh bench clean

book: $(READY)
	rm -rf _build/html _build/.doctrees _build/jupyter_execute
	$(BIN)/jupyter-book build . --warningiserror --nitpick --keep-going --quiet
	@echo "Open file://$(CURDIR)/_build/html/index.html"

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python tools/pairs.py check
	$(BIN)/pytest -q -n 2 --dist loadfile --nbval --nbval-current-env \
		--nbval-sanitize-with tools/nbval.cfg notebooks/*.ipynb README.md lib tests

# Trusting the notebooks lets their explorers work before any cell is run.
lab: $(READY)
	$(BIN)/jupyter trust notebooks/*.ipynb
	touch notebooks/*.py
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks

# make refresh ONLY=reserve_stock rewrites one notebook.
refresh: $(READY)
	$(BIN)/python tools/pairs.py refresh $(ONLY)
	$(BIN)/python tools/picture.py

# Stockpyl pins an old Sphinx, so it comes without its dependencies.
bench: $(READY)
	$(BIN)/python -m pip install --quiet --no-deps -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks

clean:
	rm -rf _build .venv

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Stocktake needs Python 3.11 or later: try make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
