PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
READY := .venv/.ready
BASILISK := .venv/.basilisk
NODE_READY := clients/node/node_modules/.ready

# Packages are installed uncompiled, which is quicker only if what is used is then cached.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo wheel test tutorials verify bench campaigns soak lint format proto release constraints

demo: $(INSTALLED)  ## Fly a scenario over a socket and write its report
	$(BIN)/gncsim run imaging-demo --out out/demo

wheel: $(INSTALLED)  ## A wheel that carries its compiled kernels, into dist/
	$(BIN)/python scripts/build_wheel.py

test: $(READY) $(NODE_READY)  ## Unit tests, property tests and short flights
	$(BIN)/python -m gncd.server.precompile
	$(BIN)/pytest -n 2 -q

tutorials: $(READY)  ## Run the manual's commands, and compare their output
	$(BIN)/pytest -n 2 -q -m tutorial

verify: $(BASILISK)  ## Every scenario at full length
	$(BIN)/pytest -n 2 -q --maxschedchunk 1 -m 'verify or figure'; status=$$?; \
	  $(BIN)/python scripts/update_results.py; exit $$status

bench: $(READY)  ## Speed against peers and budgets, into out/bench.json
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[bench]'
	$(BIN)/python -m benchmarks
	$(BIN)/python scripts/update_results.py

campaigns: $(READY)  ## 200 runs each of two dispersed scenarios
	$(BIN)/python -m benchmarks.campaigns; status=$$?; \
	  $(BIN)/python scripts/update_results.py; exit $$status

soak: $(READY)  ## Half an hour of load and faults
	$(BIN)/python -m benchmarks.soak
	$(BIN)/python scripts/update_results.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint proto
	$(BIN)/buf breaking proto --against proto/released.binpb
	$(BIN)/python scripts/generate_contracts.py --check
	$(BIN)/python scripts/generate_reference.py --check
	$(BIN)/python scripts/generate_sdk_reference.py --check
	$(BIN)/python scripts/update_results.py --check
	$(BIN)/hadolint deploy/Dockerfile
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec deploy/compose.yaml
	$(BIN)/kubernetes-validate --strict --quiet $(filter-out %/kustomization.yaml,$(wildcard deploy/kubernetes/*))

format: $(READY)
	$(BIN)/ruff check --fix-only -q .
	$(BIN)/ruff format -q .

proto: $(READY)  ## Regenerate service/gncd/v1 from proto/, and the two references in docs/
	$(BIN)/python scripts/generate_contracts.py
	$(BIN)/python scripts/generate_reference.py
	$(BIN)/python scripts/generate_sdk_reference.py

release: lint  ## Freeze today's contracts: later ones must not break them
	$(BIN)/buf build proto --exclude-source-info --output proto/released.binpb

constraints: $(READY)  ## Pin what is installed now
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable .
	touch $@

$(READY): $(INSTALLED)
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable '.[dev,peers]'
	touch $@

$(BASILISK): $(READY)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[basilisk]'
	$(BIN)/pip install --quiet --constraint constraints.txt --no-deps bsk
	touch $@

$(NODE_READY): clients/node/package.json | $(READY)
	cd clients/node && PATH="$(CURDIR)/$(BIN):$$PATH" npm install --silent
	touch $@
