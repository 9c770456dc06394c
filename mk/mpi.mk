# jensen-mpi, which alone needs MPI and PETSc. On a cluster, point pkg-config at its own:
#   make mpi PKG_CONFIG_PATH=$PETSC_DIR/$PETSC_ARCH/lib/pkgconfig MPI_PACKAGES=PETSc CC=mpicc
MPI_PACKAGES ?= petsc64 mpi
MPI_CONFIG = $(shell PKG_CONFIG_PATH='$(PKG_CONFIG_PATH)' pkg-config --silence-errors $(1) $(MPI_PACKAGES))
MPI_INCLUDES = $(patsubst -I%,-isystem %,$(call MPI_CONFIG,--cflags-only-I))
HAS_PETSC = PKG_CONFIG_PATH='$(PKG_CONFIG_PATH)' pkg-config --exists $(MPI_PACKAGES)
# src/mpi/world.c hears of every failure, and same_files.c of every input file.
MPI_LIBS = -Wl,--wrap=jensen_fail,--wrap=bytes_open $(call MPI_CONFIG,--libs)

MPI_OBJECTS := $(call objects,$(wildcard src/mpi/*.c))
COMMAND_OBJECTS := $(filter-out %/main.o,$(CLI_OBJECTS))
MPI_TEST_OBJECTS := $(call objects,$(wildcard tests/mpi/*.c))

$(MPI_OBJECTS) $(MPI_TEST_OBJECTS): INCLUDES += $(MPI_INCLUDES)
$(MPI_OBJECTS) $(MPI_TEST_OBJECTS): | has-petsc

## Build: mpi: build/jensen-mpi, on PETSc; make deps mpi installs that
## Check: test-mpi: its tests, on JENSEN_RANKS (3) ranks of this machine
## Check: sanitize-mpi: the same under AddressSanitizer and UBSan
.PHONY: mpi has-petsc test-mpi sanitize-mpi
mpi: $(BUILD)/jensen-mpi

has-petsc: | $(AFTER_DEPS)
	@$(HAS_PETSC) || \
		{ echo "pkg-config does not know $(MPI_PACKAGES). Run make deps mpi, or see docs/mpi.md." >&2; exit 1; }

$(BUILD)/jensen-mpi: $(MPI_OBJECTS) $(COMMAND_OBJECTS) $(LIB_OBJECTS)
	@echo "  LD  $@"
	@$(LINK) -rdynamic $^ $(MPI_LIBS) $(LIBS) -o $@

# mk/test.mk builds and runs the tests. The programs start their own ranks.
MPI_TESTS := $(patsubst tests/%.c,%,$(wildcard tests/mpi/test_*.c))
MPI_SCRIPTS := $(patsubst tests/%,%,$(wildcard tests/mpi/test_*.sh))
MPI_LOGS := $(patsubst %,$(BUILD)/logs/%.log,$(MPI_TESTS) $(MPI_SCRIPTS))

$(MPI_TESTS:%=$(BUILD)/tests/%): $(filter-out %/main.o,$(MPI_OBJECTS)) $(COMMAND_OBJECTS) \
	$(BUILD)/obj/tests/mpi/on_ranks.o
$(MPI_TESTS:%=$(BUILD)/tests/%): TEST_LDFLAGS = $(MPI_LIBS)
$(MPI_SCRIPTS:%.sh=check-%) $(MPI_SCRIPTS:%=$(BUILD)/logs/%.log): $(BUILD)/jensen-mpi

# The tests run one at a time: a rank that waits for a core holds up all the others.
test-mpi: all $(BUILD)/jensen-mpi $(MPI_TESTS:%=$(BUILD)/tests/%)
	@MAKEFLAGS='$(filter-out -j% --jobserver%,$(MAKEFLAGS))' $(MAKE) --no-print-directory $(MPI_LOGS)
	@$(TALLY) sum $(MPI_LOGS)

# MPI keeps memory to the end, which would pass for a leak.
sanitize-mpi: | $(AFTER_DEPS)
	@ASAN_OPTIONS=detect_leaks=0 $(MAKE) --no-print-directory BUILD=$(BUILD)/asan \
		CFLAGS='-Og -g1 $(SANITIZERS)' test-mpi
