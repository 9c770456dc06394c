# The benchmark, which writes results/bench*.csv and a plot. docs/performance.md explains them.
PROBE := $(BUILD)/bench/probe
BENCH_OBJECTS := $(call objects,$(wildcard experiments/bench/*.c))

$(BENCH_OBJECTS): override CFLAGS += -O3

$(PROBE): $(BENCH_OBJECTS) $(INTERNAL)
	@mkdir -p $(@D)
	@$(LINK) $^ $(LIBS) -o $@

# Release 1.0.0 is built from git's history, and gets a probe of its own. Without that history, the
# comparison with it is skipped.
RELEASE := 2729b0f
RELEASED := $(BUILD)/released

$(RELEASED)/build/jensen: | $(AFTER_DEPS)
	@mkdir -p $(RELEASED)
	@git archive $(RELEASE) | tar -x -C $(RELEASED)
	@$(MAKE) --no-print-directory -C $(RELEASED) BUILD=build all

$(RELEASED)/build/bench/probe: $(BENCH_OBJECTS) $(RELEASED)/build/jensen
	@mkdir -p $(@D)
	@$(LINK) $(BENCH_OBJECTS) $(RELEASED)/build/obj/internal.a $(LIBS) -o $@

## Reproduce: bench: time the solvers, into results/bench.csv
.PHONY: bench
bench: $(PROBE) all
	@if git cat-file -e $(RELEASE) 2>/dev/null; then \
		$(MAKE) --no-print-directory $(RELEASED)/build/bench/probe; fi
	@bash experiments/bench/bench.sh $(BUILD) results
	@$(call draw,plots/bench.gp,results,plots/bench.png)
