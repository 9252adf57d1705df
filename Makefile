PYTHON ?= python3
VENV := .venv
PINS := constraints.txt
TESTS := notebooks tests nlip paper_checks
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet $(addprefix --constraint ,$(PINS))

.PHONY: reproduce lab docs test lint types pytest coq test-versions test-lowest test-newest refresh certificates bench

# Run every notebook; write the figures and the report to output/.
reproduce: $(VENV)/base.done
	$(BIN)/nlip reproduce

# Open the index in JupyterLab, with this environment's kernel whatever others are installed. LAB adds options.
lab: $(VENV)/jupyter.done
	JUPYTER_PATH="$(abspath $(VENV))/share/jupyter" $(BIN)/jupyter-lab --ip=127.0.0.1 --ServerApp.root_dir=. \
		$(LAB) notebooks/00_index.ipynb

# Build the manual and the API pages. A broken link is an error.
docs: $(VENV)/docs.done
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs build/manual
	@echo "Manual: build/manual/index.html"

test: lint types pytest
	@sh paper_checks/coq/check.sh --if-installed

lint: $(VENV)/test.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: $(VENV)/test.done
	$(BIN)/mypy

# The tests, the docstrings' examples and every stored notebook output. Two workers with one BLAS thread each.
pytest: $(VENV)/test.done
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadscope \
		--doctest-modules --nbval --nbval-current-env $(TESTS)

# Build the Coq proofs, replay them with coqchk, and check their axioms. This needs no Python.
coq:
	@sh paper_checks/coq/check.sh

# The tests in fresh environments: with each requirement at its lower bound, and with the newest of everything.
test-versions: test-lowest test-newest

# Without the types, which depend on the stubs that NumPy ships.
test-lowest:
	rm -rf .venv-lowest && mkdir .venv-lowest
	grep -oE '"[A-Za-z0-9_-]+>=[0-9.]+"' pyproject.toml | tr -d '"' | sed 's/>=/==/' > .venv-lowest/pins.txt
	$(MAKE) lint pytest VENV=.venv-lowest PINS=.venv-lowest/pins.txt

test-newest:
	rm -rf .venv-newest
	$(MAKE) test VENV=.venv-newest PINS=

# Store new outputs in notebooks/ and figures/.
refresh: $(VENV)/base.done
	$(BIN)/nlip refresh

# Search the paper's proofs afresh, and store the certificates that come with the package.
certificates: $(VENV)/base.done
	$(BIN)/python -m paper_checks._claims.refresh

# Compare the solvers with their peers, and rewrite the tables and the plot of docs/performance.md.
bench: $(VENV)/bench.done
	$(BIN)/python benchmarks/real.py
	$(BIN)/python benchmarks/solve.py
	$(BIN)/python benchmarks/global_minima.py

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "nlip needs Python 3.11 or later; name one with: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/base.done: pyproject.toml $(PINS) | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable .
	@touch $@

$(VENV)/%.done: pyproject.toml $(PINS) | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable '.[$*]'
	@touch $@ $(VENV)/base.done
