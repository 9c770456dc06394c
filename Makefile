# Builds the library and the command. The other targets live in mk/, one file a job;
# `make help` lists them.
BUILD ?= build
CFLAGS ?= -O2 -g
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
MAKEFLAGS += --no-builtin-rules

# Contraction stays off whatever CFLAGS says: the proofs count every rounding.
STANDARD := -std=c11 -D_GNU_SOURCE -pthread -fopenmp-simd -ffp-contract=off -fno-fast-math
INCLUDES := -Isrc -Iinstrument -I. -isystem /usr/include/suitesparse
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla -Wformat=2
COMPILE = $(CC) $(CPPFLAGS) $(INCLUDES) $(WARNINGS) $(CFLAGS) $(STANDARD) \
	-fPIC -fvisibility=hidden -MMD -MP
LIBS := -pthread -lamd -lexpat -ljansson -lz -ldl -lm
LINK = $(CC) $(CFLAGS) $(LDFLAGS)

CLI_SOURCES := $(wildcard src/cli/*.c)
LIB_SOURCES := $(filter-out src/cli/% src/mpi/%,$(wildcard src/*/*.c src/*/*/*.c models/*.c))

# A file named *.num.c is compiled once for each number type.
NUMBERS := plain tracked quad
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(filter-out %.num.c,$(1))) \
	$(foreach type,$(NUMBERS),$(patsubst %.num.c,$(BUILD)/obj/%.$(type).o,$(filter %.num.c,$(1))))
LIB_OBJECTS := $(call objects,$(LIB_SOURCES))
CLI_OBJECTS := $(call objects,$(CLI_SOURCES))

# The library with its inner names still visible, for the tests and the experiments.
INTERNAL := $(BUILD)/obj/internal.a

# Steps that need the Debian packages wait for this, so that `make -j deps test` works.
AFTER_DEPS := $(filter deps,$(MAKECMDGOALS))

## Build: all: the command build/jensen and the libraries (the default)
## Build: clean: remove build/
.PHONY: all clean
all: $(INTERNAL) $(if $(CLI_SOURCES),$(BUILD)/jensen)

# With a heap that grows in huge pages, the compiler and clang-tidy take far fewer page faults.
LARGE_HEAP := GLIBC_TUNABLES=glibc.malloc.hugetlb=1:glibc.malloc.top_pad=16777216

define compile_rule
$(BUILD)/obj/%$(1).o: %$(2).c | $(AFTER_DEPS)
	@[ -d $$(@D) ] || mkdir -p $$(@D); echo "  CC  $$@"; \
		$(LARGE_HEAP) $$(COMPILE) $(3) -c $$< -o $$@
endef
$(eval $(call compile_rule,,,))
$(eval $(call compile_rule,.plain,.num,))
$(eval $(call compile_rule,.tracked,.num,-DJENSEN_TRACKED))
$(eval $(call compile_rule,.quad,.num,-DJENSEN_QUAD))

# Where a short inner loop happens to lie can move its speed by a tenth.
$(BUILD)/obj/src/kernels/%.o $(BUILD)/obj/src/transient/published/%.o: STANDARD += -falign-loops=64

$(INTERNAL): $(LIB_OBJECTS)
	@rm -f $@
	@$(AR) qcs $@ $^

# Plug-ins call the library's public functions, so the command has all of them, and exports them.
$(BUILD)/jensen: $(CLI_OBJECTS) $(LIB_OBJECTS)
	@echo "  LD  $@"
	@$(LINK) -rdynamic $^ $(LIBS) -o $@

clean:
	rm -rf $(BUILD)

include $(wildcard mk/*.mk)
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
