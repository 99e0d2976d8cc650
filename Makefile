# make install    a virtual environment with the locked packages
# make study      every figure of the paper; TARGET=validation, CONFIG=my.yaml and CORES=2 narrow it
# make rivet      real Rivet, YODA and LHAPDF in .rivet, from conda-forge; nothing else needs them
# make test       lint, types and tests
# make report     results/report.html, with the figures of the same TARGET and CONFIG
# make lock       lock the newest packages that pyproject.toml allows

PYTHON ?= python3
VENV ?= .venv
CORES ?= all
BIN := $(VENV)/bin
INSTALLED := $(VENV)/installed
CONDA ?= $(firstword $(foreach tool,micromamba mamba conda,$(if $(shell command -v $(tool)),$(tool))))
SNAKEMAKE = $(BIN)/snakemake $(TARGET) --cores $(CORES) $(if $(CONFIG),--configfile "$(CONFIG)")

.PHONY: install rivet study test lint report lock

install: $(INSTALLED)

$(INSTALLED): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "MESS needs Python 3.11 or later: set PYTHON")'
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

rivet: .rivet/installed

.rivet/installed: environment.yml
	@test -n "$(CONDA)" || { echo "make rivet needs micromamba, mamba or conda on PATH. Miniforge brings the last two:" \
		"https://conda-forge.org/download" >&2; exit 1; }
	rm -rf .rivet
	CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true CONDA_CHANNEL_PRIORITY=strict \
		"$(CONDA)" env create --quiet --prefix "$(CURDIR)/.rivet" --file environment.yml
	PATH="$(CURDIR)/.rivet/bin:$$PATH" PYTHONPATH= .rivet/bin/rivet --version
	touch $@

study: $(INSTALLED)
	$(SNAKEMAKE)

report: study
	$(SNAKEMAKE) --report results/report.html

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

test: lint
	printf '%s\n' merge 'generate grow analysis' | xargs -L 1 -P 2 $(BIN)/mess compile
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile

lock: $(INSTALLED)
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --upgrade \
		--custom-compile-command "make lock" --no-annotate --quiet --output-file requirements.lock
