# Each target makes the virtual environment that it needs, under .venvs/.
PYTHON ?= python3
VENVS := .venvs
SOURCE := pyproject.toml setup.py $(shell find protocol engine server clients -type f ! -name '*.pyc')

# The tests start many processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-long test-lowest lint samples bench simulate fingerprint certify fuzz mutate clean

run: $(VENVS)/run/ready
	$(VENVS)/run/bin/afterbell serve --bots $(ARGS)

test: $(VENVS)/test/ready
	$(VENVS)/test/bin/pytest -n auto --dist worksteal -m "not long" $(ARGS)

test-long: $(VENVS)/test/ready
	$(VENVS)/test/bin/pytest -n auto --dist worksteal -m long $(ARGS)

test-lowest: $(VENVS)/lowest/ready $(VENVS)/old-pytest/ready
	AFTERBELL_TEST_USERS_PYTHON=$(abspath $(VENVS))/old-pytest/bin/python $(VENVS)/lowest/bin/pytest \
	  -n auto --dist worksteal -m "not long" --ignore tests/outside --ignore tests/server/test_console.py $(ARGS)

lint: $(VENVS)/lint/ready
	$(VENVS)/lint/bin/ruff check .
	$(VENVS)/lint/bin/ruff format --check .
	$(VENVS)/lint/bin/python -c "import setup; setup.make_tree()"
	cd build/tree && ../../$(VENVS)/lint/bin/mypy --config-file ../../pyproject.toml -p afterbell
	cd build/tree && ../../$(VENVS)/lint/bin/lint-imports --no-logo ../../pyproject.toml

# Rewrites the output that the docs show. It runs the source in place, so any test environment will do.
samples: $(if $(wildcard $(VENVS)/test/ready),,$(VENVS)/test/ready)
	PYTHONPATH=tests $(VENVS)/test/bin/python -m support.samples $(ARGS)

bench: $(VENVS)/bench/ready
	$(VENVS)/bench/bin/python -m benchmarks $(ARGS)

simulate: $(VENVS)/test/ready
	PYTHONPATH=tests $(VENVS)/test/bin/python -m support.simulation $(ARGS)

fingerprint: $(VENVS)/test/ready
	PYTHONPATH=tests $(VENVS)/test/bin/python -m support.fingerprint $(ARGS)

certify: $(VENVS)/test/ready
	PYTHONPATH=tests $(VENVS)/test/bin/python -m support.certifying $(or $(ARGS),bugs)

FUZZ_SECONDS ?= 120
FUZZ_TARGETS ?= soup ouch ouch42 rash fix flite fix-framing mold history journal scenario config lobster
fuzz: $(VENVS)/fuzz/ready
	for target in $(FUZZ_TARGETS); do \
	  PYTHONPATH=tests $(VENVS)/fuzz/bin/python -m support.fuzzing $$target -max_total_time=$(FUZZ_SECONDS) || exit; \
	done

mutate: $(VENVS)/mutate/ready
	PYTHONPATH=tests $(VENVS)/mutate/bin/python -m support.mutation $(ARGS)

clean:
	rm -rf $(VENVS) build dist *.egg-info

# This one holds a compiled copy of the source.
$(VENVS)/bench/ready: $(SOURCE)
	$(PYTHON) -m venv $(@D)
	rm -rf build/lib*
	AFTERBELL_COMPILE=1 $(@D)/bin/pip install --quiet ".[bench]"
	touch $@

# These run the source in place, so they are ready in seconds.
$(VENVS)/run/ready: pyproject.toml setup.py
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --editable .
	touch $@

$(VENVS)/test/ready $(VENVS)/lint/ready $(VENVS)/fuzz/ready $(VENVS)/mutate/ready: pyproject.toml setup.py
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --editable ".[$(notdir $(@D))]"
	touch $@

# What pyproject.toml names is held to its lower bound. What that needs in turn is the newest, as for a user.
$(VENVS)/lowest/ready: pyproject.toml setup.py
	$(PYTHON) -m venv $(@D)
	$(PYTHON) tests/support/lowest.py >$(@D)/constraints.txt
	$(@D)/bin/pip install --quiet --constraint $(@D)/constraints.txt --editable ".[test]"
	touch $@

$(VENVS)/old-pytest/ready: pyproject.toml setup.py
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --editable . pytest==6.2.5 pluggy==0.13.1
	touch $@
