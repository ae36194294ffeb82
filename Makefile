PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OUT ?= results/demo
# Recorded data for `make peers`, both optional: docs/benchmarks.md says where to get it.
LEADER ?=
DRIVES ?=
# 1 adds the slow tests, which is the default where the independent test track is at hand.
SLOW ?= $(if $(wildcard ../shared),1,0)

# These belong to whichever environment's ROS wheels started make, not to ours.
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE
export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST

.PHONY: run test peers docs

run:
	@sh scripts/setup_env.sh "$(PYTHON)" "$(VENV)"
	$(BIN)/carfollow run busy_bend cut_in_emergency radar_frozen ghost paper --compare --out "$(OUT)"

# Plug-ins are named one by one: those of a sourced ROS break with a current pytest.
# Four workers keep two cores busy, since the node tests mostly wait; numpy's threads would only spin.
# The tests start hundreds of processes, so the bytecode is made first, even where Python writes none.
test:
	@sh scripts/setup_env.sh "$(PYTHON)" "$(VENV)" test,dev
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/python -m compileall -q carfollow_ros
	OPENBLAS_NUM_THREADS=1 PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 \
		$(BIN)/python -m pytest -q -p xdist.plugin -n 4 --dist worksteal \
		$(if $(filter 1,$(SLOW)),,-m 'not slow')

peers:
	@sh scripts/setup_env.sh "$(PYTHON)" "$(VENV)" peers
	OMP_NUM_THREADS=1 $(BIN)/python benchmarks/peers/compare.py \
		$(if $(LEADER),"$(LEADER)") $(if $(DRIVES),--drives "$(DRIVES)")

docs:
	@sh scripts/setup_env.sh "$(PYTHON)" "$(VENV)"
	$(BIN)/python scripts/reference.py
