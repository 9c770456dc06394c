# Each tests/*/test_*.c is a cmocka program, linked with tests/support/. One named *.num.c is built
# for each number type. Each tests/*/test_*.sh drives the command: see tests/support/check.sh.
# `make check-transient/test_su` runs one program or script, and shows all that it prints.
TEST_OBJECTS := $(call objects,$(filter-out $(LEFT_OUT),$(wildcard tests/*/test_*.c)))
TEST_PROGRAMS := $(TEST_OBJECTS:$(BUILD)/obj/%.o=$(BUILD)/%)
TEST_SCRIPTS := $(filter-out $(LEFT_OUT),$(wildcard tests/*/test_*.sh))
TEST_SUPPORT := $(BUILD)/obj/tests/support.a

PROGRAM_CHECKS := $(TEST_PROGRAMS:$(BUILD)/tests/%=check-%)
SCRIPT_CHECKS := $(TEST_SCRIPTS:tests/%.sh=check-%)
PROGRAM_LOGS := $(TEST_PROGRAMS:$(BUILD)/tests/%=$(BUILD)/logs/%.log)
SCRIPT_LOGS := $(TEST_SCRIPTS:tests/%=$(BUILD)/logs/%.log)

TEST_ENVIRONMENT = JENSEN=$(BUILD)/jensen JENSEN_BUILD=$(BUILD) CC='$(CC)' JENSEN_CFLAGS='$(CFLAGS)'
TALLY := tests/support/tally.sh
SANITIZERS := -DJENSEN_ASSERTS -fsanitize=address,undefined -fno-sanitize-recover=all

$(TEST_SUPPORT): $(call objects,$(wildcard tests/support/*.c))
	@mkdir -p $(@D)
	@rm -f $@
	@$(AR) qcs $@ $^

# Each program links most of the library. gold takes half the time, and less still at a fixed address.
QUICK_LINK := -no-pie $(if $(wildcard $(addsuffix /ld.gold,$(subst :, ,$(PATH)))),-fuse-ld=gold)

$(TEST_PROGRAMS): $(BUILD)/%: $(BUILD)/obj/%.o $(TEST_SUPPORT) $(INTERNAL)
	@[ -d $(@D) ] || mkdir -p $(@D); $(LARGE_HEAP) $(LINK) $(QUICK_LINK) \
		$(filter %.o,$^) $(filter %.a,$^) $(TEST_LDFLAGS) -lcmocka -lmpfr $(LIBS) -o $@

# This replaces malloc, so it stays out of the archive that every test links.
$(filter $(BUILD)/tests/library/test_memory%,$(TEST_PROGRAMS)): $(BUILD)/obj/tests/library/faults.o

# This counts the threads that the solvers start.
$(BUILD)/tests/library/test_teams: TEST_LDFLAGS := -Wl,--wrap=pthread_create

# This one reads the error terms that each method hands over.
$(BUILD)/tests/transient/test_derived_terms: TEST_LDFLAGS := -Wl,--wrap=accumulator_finish_plain

## Check: test: build and run every test that needs no MPI
## Check: check-DIR/NAME: run the one test tests/DIR/NAME, such as check-transient/test_su
## Check: sanitize: the tests under AddressSanitizer and UBSan
## Check: sanitize-quick: the part of them that .ci/run has time for
## Check: sanitize-threads: the tests that start threads, under ThreadSanitizer
.PHONY: test test-threads sanitize sanitize-quick sanitize-threads
.PHONY: $(PROGRAM_CHECKS) $(SCRIPT_CHECKS) $(PROGRAM_LOGS) $(SCRIPT_LOGS)

$(PROGRAM_CHECKS): check-%: $(BUILD)/tests/%
	@$(TEST_ENVIRONMENT) $<

$(SCRIPT_CHECKS): check-%: tests/%.sh all
	@$(TEST_ENVIRONMENT) bash $<

$(PROGRAM_LOGS): $(BUILD)/logs/%.log: $(BUILD)/tests/%
	@$(TEST_ENVIRONMENT) $(TALLY) run $@ $<

$(SCRIPT_LOGS): $(BUILD)/logs/%.log: tests/% all
	@$(TEST_ENVIRONMENT) $(TALLY) run $@ bash $<

# tests/mpi/ is for `make test-mpi`.
test: $(filter-out $(BUILD)/logs/mpi/%,$(SCRIPT_LOGS) $(PROGRAM_LOGS))
	@$(TALLY) sum $^

# The same tests under AddressSanitizer and UBSan, in a build of their own that checks contracts.
# Left out are slow scripts whose runs of the code other tests make too; UNSANITIZED= adds them.
UNSANITIZED := tests/checks/% tests/docs/% tests/experiments/% tests/packaging/% tests/released/% \
	$(patsubst %,tests/%.sh,cli/test_help cli/test_cases cli/test_plugins formats/test_jani_twins \
	formats/test_sbml_suite query/test_benchmarks verify/test_command)
# The quick form has no scripts, and of the tests of whole-chain solvers only tests/library.
sanitize-quick: UNSANITIZED += %.sh %/test_long_run.c tests/kernels/% tests/simulate/% \
	tests/steady/% tests/transient/%
sanitize sanitize-quick: | $(AFTER_DEPS)
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/asan CFLAGS='-Og -g1 $(SANITIZERS)' \
		LEFT_OUT='$(UNSANITIZED)' test

# The tests that start threads, and the same under ThreadSanitizer. test_teams fails unless each
# solver that can share its work does so.
THREAD_TESTS := kernels/test_kernels library/test_teams library/test_threads model/test_explore \
	model/test_order

test-threads: $(THREAD_TESTS:%=$(BUILD)/logs/%.log)
	@$(TALLY) sum $^

sanitize-threads: | $(AFTER_DEPS)
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/tsan CFLAGS='-O1 -g1 -fsanitize=thread' test-threads
