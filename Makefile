PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
PORT ?= 8000
USERS ?= 50

.PHONY: book serve test browser sync lab pdf reproduce figures benchmark set-repo pin clean

book: $(READY) ## Execute the notebooks and build _build/html
	$(BIN)/jupyter-book build . --all --warningiserror --nitpick --keep-going
	$(BIN)/python -m book.tools.lite

serve: ## Serve the built book on this machine, so that its chapters can run in the browser
	@test -d _build/html/lite || $(MAKE) book
	$(PYTHON) -m http.server --bind 127.0.0.1 --directory _build/html $(PORT)

test: $(READY) ## Lint, type-check, and run the tests, the doctests and the notebooks
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/python -m book.tools.execute
	@# The slowest files are in tests, and in this order neither core waits long at the end.
	$(BIN)/pytest --nbval --nbval-current-env --numprocesses 2 --dist loadfile --no-loadscope-reorder \
		tests notebooks/*.ipynb s3mor

browser: $(READY) ## Run and time every chapter in the browser; CHAPTER=storm does one
	$(BIN)/python -m book.tools.timings $(CHAPTER)

sync: $(READY) ## Refresh each .py and .ipynb pair after an edit; CHAPTER=storm does one
	$(BIN)/python -m book.tools.sync $(CHAPTER)

lab: $(READY) ## Open the notebooks in JupyterLab
	$(BIN)/pip install --quiet --constraint requirements.txt --editable '.[lab]'
	$(BIN)/jupyter lab notebooks

pdf: $(READY) ## Print the book to _build/s3mor.pdf; needs Chromium or Chrome
	$(BIN)/python -m book.tools.pdf

reproduce: $(READY) ## Recompute the stored rows; EXPERIMENT=name does one
	$(BIN)/s3mor reproduce $(EXPERIMENT)

figures: $(READY) ## Compute the paper's figures from nothing, into _build/figures; USERS=5 is quicker
	$(BIN)/python -m book.tools.figures --users $(USERS)

benchmark: $(READY) ## Print the speed and memory ratios
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/release.py
	$(BIN)/python benchmarks/reranking.py

set-repo: ## Write the repository's address, URL=..., wherever it is needed
	$(PYTHON) -m book.tools.set_repo '$(URL)'

pin: $(READY) ## Write requirements.txt again, after a change to pyproject.toml
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--fork-strategy fewest --no-annotate --custom-compile-command 'make pin' \
		--quiet --output-file requirements.txt

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "s3mor needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt --editable .
	@# matplotlib announces its font cache once, and that must not land in a notebook's output.
	$(BIN)/python -c 'import matplotlib.pyplot'
	touch $@
