# `make lint` checks layout and likely faults; `make lint FILES='src/cli/*.c'` checks only some files.
# `make format` lays out the C files.
LINT_FOLDERS := $(wildcard src instrument models experiments examples tests plots paper mk packaging)
FILES = .ci/run $(shell find $(LINT_FOLDERS) -name '*.[ch]' -o -name '*.sh' -o -name '*.py')
# The released headers are kept byte for byte.
LINT_FILES := $(filter-out tests/released/include/%,$(sort $(wildcard $(FILES))))
LINT_C := $(filter %.c %.h,$(LINT_FILES))
LINT_SHELL := $(filter %.sh .ci/run,$(LINT_FILES))
LINT_PYTHON := $(filter %.py,$(LINT_FILES))
TIDY_FILES := $(filter %.c,$(LINT_FILES))
TIDY_FOLDERS := $(addprefix tidy-,$(sort $(dir $(TIDY_FILES))))

# A twentieth of the analyser's default budget for each function keeps the whole run to minutes.
TIDY_FLAGS = $(INCLUDES) $(WARNINGS) $(STANDARD) -Xclang -analyzer-config -Xclang max-nodes=11000

# One run for each folder, since clang-tidy takes about as long to start as to check a small file.
.PHONY: $(TIDY_FOLDERS)
tidy-src/mpi/ tidy-tests/mpi/: INCLUDES += $(MPI_INCLUDES)
$(TIDY_FOLDERS): tidy-%: | $(AFTER_DEPS)
	@$(if $(filter %/mpi/,$*),$(HAS_PETSC) || { echo "  skip  clang-tidy of $*: no PETSc"; exit 0; };) \
	said=$$($(LARGE_HEAP) clang-tidy --quiet $(filter $(wildcard $**.c),$(TIDY_FILES)) \
		-- $(TIDY_FLAGS) 2>&1) || \
		{ printf '%s\n' "$$said" | grep -v 'generated\.$$'; exit 1; }

## Check: lint: check the layers, layout and likely faults; FILES='...' picks files
## Check: format: lay out the C files
.PHONY: lint lint-layers lint-layout lint-scripts format
lint: lint-layers lint-layout lint-scripts $(TIDY_FOLDERS)
	@echo "  ok    lint of $(words $(LINT_FILES)) files"

lint-layers: | $(AFTER_DEPS)
	@python3 mk/layers.py

lint-layout: | $(AFTER_DEPS)
	@$(if $(LINT_C),clang-format --dry-run --Werror $(LINT_C))

lint-scripts: | $(AFTER_DEPS)
	@$(if $(LINT_SHELL),shellcheck --external-sources $(LINT_SHELL))
	@$(if $(LINT_PYTHON),flake8 --max-line-length 100 $(LINT_PYTHON))
	@$(if $(LINT_PYTHON),mypy --strict --no-site-packages --ignore-missing-imports --no-error-summary \
		--cache-dir $(BUILD)/lint/mypy $(LINT_PYTHON))

format:
	@clang-format -i $(LINT_C)
