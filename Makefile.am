ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -include config.h -I$(srcdir)/src -I$(srcdir)/include \
	-I$(srcdir)/tests $(EVENT_CFLAGS) $(JANSSON_CFLAGS) $(SYSTEMD_CFLAGS) $(INIH_CFLAGS) \
	$(NCURSES_CFLAGS)
AM_CFLAGS = -std=gnu11 -pthread -Wall -Wextra -Wshadow -Wformat=2 -Wvla -Wwrite-strings \
	-Wstrict-prototypes -Wmissing-prototypes -Wno-missing-field-initializers $(WERROR)

bin_PROGRAMS =
noinst_PROGRAMS =
EXTRA_PROGRAMS =
lib_LTLIBRARIES =
noinst_LIBRARIES =
check_LIBRARIES =
check_PROGRAMS =
dist_man_MANS =
dist_doc_DATA =
unit_tests =
CLEANFILES =
EXTRA_DIST = LICENSE README.md debian run scripts

include src/base/local.mk
include src/drivers/local.mk
include src/port/local.mk
include src/core/local.mk
include src/rpc/local.mk
include src/daemon/local.mk
include src/client/local.mk
include src/cli/local.mk
include src/python/local.mk
include src/sim/local.mk
include systemd/local.mk
include examples/local.mk
include docs/local.mk
include tests/local.mk
include bench/local.mk

# EXTRA_DIST takes whole folders, with whatever Python has left in them.
dist-hook:
	find '$(distdir)' \( -name __pycache__ -o -name .pytest_cache \) -prune -exec rm -rf {} +
