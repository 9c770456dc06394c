# `make mutants` breaks each marked error term in turn, and fails if no test notices.
# ONLY and TESTS are regular expressions that pick some of the mutants and some of the tests.
MUTANTS = python3 mk/mutants.py --only '$(ONLY)' --tests '$(TESTS)'

## Check: mutants: break each term of each proof, and fail if no test notices
.PHONY: mutants mutants-run
mutants: | $(AFTER_DEPS)
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/mutants \
		CPPFLAGS='$(CPPFLAGS) -DJENSEN_MUTANTS' mutants-run

ifneq ($(filter mutants-run,$(MAKECMDGOALS)),)
MUTANT_AREAS := $(shell $(MUTANTS) --areas)
MUTANT_OBJECTS := $(call objects,$(wildcard $(MUTANT_AREAS:%=tests/%/test_*.c)))
MUTANT_PROGRAMS := $(MUTANT_OBJECTS:$(BUILD)/obj/%.o=$(BUILD)/%)
MUTANT_SCRIPTS := $(wildcard $(MUTANT_AREAS:%=tests/%/test_*.sh))

mutants-run: $(MUTANT_PROGRAMS) all $(filter mpi,$(MUTANT_AREAS))
	@$(TEST_ENVIRONMENT) $(MUTANTS) $(MUTANT_PROGRAMS) $(MUTANT_SCRIPTS)
endif
