# The libraries as programs see them, and the ways to ship them: install, uninstall, dist and deb.
VERSION := $(shell sed -n 's/^.define JENSEN_VERSION "\(.*\)"/\1/p' src/jensen/status.h)
SONAME := libjensen.so.$(firstword $(subst ., ,$(VERSION)))
SHARED := libjensen.so.$(VERSION)
OBJCOPY ?= objcopy

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share

all: $(BUILD)/libjensen.a $(BUILD)/libjensen.so

# Joined into one object, the inner names can be made local, and cannot clash with a program's.
$(BUILD)/libjensen.a: $(LIB_OBJECTS)
	@echo "  LD  $@"
	@$(LD) -r $^ -o $(BUILD)/obj/jensen.o
	@$(OBJCOPY) --wildcard --keep-global-symbol='jensen_*' --localize-hidden $(BUILD)/obj/jensen.o
	@rm -f $@
	@$(AR) qcs $@ $(BUILD)/obj/jensen.o

$(BUILD)/libjensen.so: $(LIB_OBJECTS) packaging/exports.map
	@echo "  LD  $@"
	@$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,--version-script=packaging/exports.map \
		$(LIB_OBJECTS) $(LIBS) -o $(BUILD)/$(SHARED)
	@ln -sf $(SHARED) $(BUILD)/$(SONAME)
	@ln -sf $(SHARED) $@

TOP_HEADERS := $(wildcard src/*.h instrument/*.h)
HEADERS_AT = $(DESTDIR)$(INCLUDEDIR)
PART_HEADERS := $(wildcard src/jensen/*.h)
MANUAL_AT = $(DESTDIR)$(DATADIR)/doc/jensen

# $(call put,MODE,FOLDER,FILES) and $(call take,FOLDER,FILES). Folders may hold spaces.
put = install -d "$(DESTDIR)$(2)" $(if $(3),&& install -m $(1) $(3) "$(DESTDIR)$(2)")
take = rm -f $(foreach file,$(notdir $(2)),"$(DESTDIR)$(1)/$(file)")
# $(call print,FILE,COMMAND) installs what the command prints.
print = install -d "$$(dirname "$(DESTDIR)$(1)")" && $(2) >"$(DESTDIR)$(1)" && chmod 644 "$(DESTDIR)$(1)"
space := $(subst ,, )
escaped = $(subst $(space),\\ ,$(1))

# The dynamic linker finds a library in /usr/local/lib only through its cache.
REFRESH_CACHE = if [ -z "$(DESTDIR)" ] && [ "$$(id -u)" = 0 ]; then \
	case "$(LIBDIR)" in /usr/* | /lib*) ldconfig ;; esac; fi

## Ship: install: the command, the libraries and the manual, under PREFIX (/usr/local)
## Ship: uninstall: remove them again
## Ship: dist: a source archive of the last commit
## Ship: deb: a Debian package
.PHONY: install uninstall dist deb
# jensen-mpi comes too if it has been built. The Debian package leaves it out: a cluster has its own MPI.
WITH_MPI ?= $(if $(wildcard $(BUILD)/jensen-mpi)$(filter mpi,$(MAKECMDGOALS)),$(BUILD)/jensen-mpi)
install: all $(WITH_MPI)
	@$(call put,755,$(BINDIR),$(BUILD)/jensen $(WITH_MPI))
	@$(call print,$(BINDIR)/jensen-cc,$(call jensen_cc,$(DESTDIR)$(BINDIR),$(HEADERS_AT),$(HEADERS_AT)))
	@chmod 755 "$(DESTDIR)$(BINDIR)/jensen-cc"
	@$(call put,644,$(LIBDIR),$(BUILD)/libjensen.a $(BUILD)/$(SHARED))
	@ln -sf $(SHARED) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	@ln -sf $(SHARED) "$(DESTDIR)$(LIBDIR)/libjensen.so"
	@$(call put,644,$(INCLUDEDIR),$(TOP_HEADERS))
	@$(call put,644,$(INCLUDEDIR)/jensen,$(PART_HEADERS))
	@install -d "$(MANUAL_AT)"
	@umask 022 && sh packaging/manual.sh | xargs cp --parents --no-preserve=mode -t "$(MANUAL_AT)"
	@$(call print,$(DATADIR)/man/man1/jensen.1,$(BUILD)/jensen --man-page)
	@$(call print,$(DATADIR)/bash-completion/completions/jensen,$(BUILD)/jensen --bash-completion)
	@$(call print,$(LIBDIR)/pkgconfig/jensen.pc,sed -e 's|@VERSION@|$(VERSION)|' \
		-e 's|@PREFIX@|$(call escaped,$(PREFIX))|' -e 's|@LIBDIR@|$(call escaped,$(LIBDIR))|' \
		-e 's|@INCLUDEDIR@|$(call escaped,$(INCLUDEDIR))|' packaging/jensen.pc.in)
	@$(REFRESH_CACHE)
	@echo "Installed jensen $(VERSION) under $(DESTDIR)$(PREFIX)"

uninstall:
	@$(call take,$(BINDIR),jensen jensen-cc jensen-mpi)
	@$(call take,$(LIBDIR),libjensen.a libjensen.so $(SONAME) $(SHARED))
	@$(call take,$(LIBDIR)/pkgconfig,jensen.pc)
	@$(call take,$(INCLUDEDIR),$(TOP_HEADERS))
	@$(call take,$(INCLUDEDIR)/jensen,$(PART_HEADERS))
	@sh packaging/manual.sh | { ! cd "$(MANUAL_AT)" 2>/dev/null || xargs rm -f; }
	@$(call take,$(DATADIR)/man/man1,jensen.1)
	@$(call take,$(DATADIR)/bash-completion/completions,jensen)
	@for folder in "$(DESTDIR)$(INCLUDEDIR)/jensen" "$(MANUAL_AT)"; do \
		[ ! -d "$$folder" ] || find "$$folder" -type d -empty -delete; done
	@$(REFRESH_CACHE)

# The last commit, as a source archive.
dist:
	@mkdir -p $(BUILD)
	git archive --prefix=jensen-$(VERSION)/ -o $(BUILD)/jensen-$(VERSION).tar.gz HEAD

deb: all
	@rm -rf $(BUILD)/deb
	@$(MAKE) --no-print-directory install DESTDIR=$(BUILD)/deb/debian/jensen PREFIX=/usr WITH_MPI= \
		LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH)
	@sh packaging/deb.sh $(BUILD)/deb $(VERSION) $(BUILD)
