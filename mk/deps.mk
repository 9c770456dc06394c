# `make deps` installs the Debian packages that are missing. Beside other goals it installs only what
# they need: TeX for `make deps paper`, PETSc for `make deps mpi`. Alone, it also provides for
# lint and the figures.
BUILD_PACKAGES := gcc libc6-dev binutils libsuitesparse-dev zlib1g-dev libarchive-dev libexpat1-dev \
	libjansson-dev libsbml5-dev
PACKAGES := $(BUILD_PACKAGES) gnuplot-nox fonts-dejavu-core xz-utils fonts-urw-base35 libcmocka-dev \
	libmpfr-dev pkg-config jq groff-base git dpkg-dev
PACKAGES_lint := clang-format clang-tidy shellcheck flake8 mypy python3
PACKAGES_bench := python3-scipy
PACKAGES_paper := texlive-latex-base texlive-latex-recommended texlive-fonts-recommended
PACKAGES_mpi := libpetsc64-real-dev openmpi-bin
PACKAGES_mutants := python3 $(PACKAGES_mpi)
PACKAGES_fuzz := clang libclang-rt-dev
# These goals draw plots/methods.py.
$(foreach goal,figures experiments quick methods paper test,$(eval PACKAGES_$(goal) += python3-matplotlib))
$(foreach goal,test-mpi sanitize-mpi bench,$(eval PACKAGES_$(goal) += $(PACKAGES_mpi)))

DEPS_FOR ?= $(or $(filter-out deps,$(MAKECMDGOALS)),lint figures)

## Build: deps: install the Debian packages; beside other targets, those that they need
## Build: deps-build: install only the packages that compiling needs
.PHONY: deps deps-build
deps-build:
	@sh mk/packages.sh $(BUILD_PACKAGES)

deps:
	@sh mk/packages.sh $(sort $(PACKAGES) $(foreach goal,$(DEPS_FOR),$(PACKAGES_$(goal))))
