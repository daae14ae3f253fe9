# Galaxy pins some 300 packages, so it gets an environment of its own. Its jobs get another, which holds the
# tools' requirements but not sdsr_core, as on a real server.
GALAXY_VENV ?= build/galaxy-venv
JOB_VENV := build/job-venv
GALAXY_RUN = PATH="$(abspath $(GALAXY_VENV))/bin:$$PATH" python
UV_INSTALL = $(GALAXY_VENV)/bin/uv pip install --quiet --compile-bytecode

.PHONY: test-galaxy release publish serve tutorial

$(GALAXY_VENV)/ready: scripts/galaxy-requirements.txt scripts/galaxy-overrides.txt
	python3 -m venv $(GALAXY_VENV)
	$(GALAXY_VENV)/bin/pip install --quiet uv==0.13.15
	$(UV_INSTALL) --python $(GALAXY_VENV) -r scripts/galaxy-requirements.txt --override scripts/galaxy-overrides.txt
	touch $@

$(JOB_VENV)/ready: tools/sdsr/macros.xml | $(GALAXY_VENV)/ready
	python3 -m venv --without-pip $(JOB_VENV)
	python3 -m scripts.job_requirements > $(JOB_VENV)/requirements.txt
	$(UV_INSTALL) --python $(JOB_VENV) -r $(JOB_VENV)/requirements.txt
	touch $@

# Lint and test the tools, the workflow and the Tool Shed release on a real Galaxy. ARGS go to pytest.
test-galaxy: release tree-programs
	$(GALAXY_RUN) -m pytest -c tests/galaxy/pytest.ini tests/galaxy $(ARGS)

# Assemble what is published, in build/release.
release: $(JOB_VENV)/ready
	$(GALAXY_RUN) -m scripts.assemble

# SHED_KEY=... make publish SHED=toolshed OWNER=...
publish: release
	$(GALAXY_RUN) -m scripts.publish --shed "$(SHED)" --owner "$(OWNER)"

# A throw-away Galaxy with the tools and the workflow, until Ctrl-C.
serve: release
	$(GALAXY_RUN) -m scripts.serve

# Follow docs/tutorial.md in Chromium, and renew its screenshots.
tutorial: release
	$(GALAXY_RUN) -m scripts.tutorial
