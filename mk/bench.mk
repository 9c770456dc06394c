# The benchmark, which writes results/bench*.csv and a plot. docs/performance.md explains them.
PROBE := $(BUILD)/bench/probe
BENCH_OBJECTS := $(call objects,$(wildcard experiments/bench/*.c))

$(BENCH_OBJECTS): override CFLAGS += -O3

$(PROBE): $(BENCH_OBJECTS) $(INTERNAL)
	@mkdir -p $(@D)
	@$(LINK) $^ $(LIBS) -o $@

# Two earlier builds come from git's history: release 1.0.0, which gets a probe of its own, and the
# last commit that built every chain before solving it. Without that history, the comparisons with
# them are skipped.
COMMIT_released := 2729b0f
COMMIT_built-whole := ba6b4da
RELEASED := $(BUILD)/released

$(BUILD)/%/build/jensen: | $(AFTER_DEPS)
	@mkdir -p $(BUILD)/$*
	@git archive $(COMMIT_$*) | tar -x -C $(BUILD)/$*
	@$(MAKE) --no-print-directory -C $(BUILD)/$* BUILD=build all

$(RELEASED)/build/bench/probe: $(BENCH_OBJECTS) $(RELEASED)/build/jensen
	@mkdir -p $(@D)
	@$(LINK) $(BENCH_OBJECTS) $(RELEASED)/build/obj/internal.a $(LIBS) -o $@

## Reproduce: bench: time the solvers, into results/bench.csv
.PHONY: bench
bench: $(PROBE) all
	@if $(HAS_PETSC); then $(MAKE) --no-print-directory mpi; fi
	@if git cat-file -e $(COMMIT_released) 2>/dev/null; then \
		$(MAKE) --no-print-directory $(RELEASED)/build/jensen $(RELEASED)/build/bench/probe \
			$(BUILD)/built-whole/build/jensen; fi
	@bash experiments/bench/bench.sh $(BUILD) results
	@$(call draw,plots/bench.gp,results,plots/bench.png)
