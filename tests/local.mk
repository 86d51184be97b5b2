# Each Check program defines test_suite() and takes main() from libsupport.
check_LIBRARIES += libsupport.a
libsupport_a_SOURCES = \
	tests/support/main.c tests/support/suite.h \
	tests/support/random.c tests/support/random.h \
	tests/support/vectors.c tests/support/vectors.h
TEST_LIBS = libsupport.a libbase.a $(JANSSON_LIBS) $(CHECK_LIBS)

# Joins a driver to a simulated controller. RIG_LIBS takes the place of TEST_LIBS.
check_LIBRARIES += librig.a
librig_a_SOURCES = \
	tests/support/campaign.c tests/support/campaign.h tests/support/one_rig.h \
	tests/support/rig.c tests/support/rig.h tests/support/rig_calls.c tests/support/rig_values.c
RIG_LIBS = librig.a libsim.a libdrivers.a $(TEST_LIBS)

include tests/base/local.mk
include tests/drivers/local.mk
include tests/core/local.mk
include tests/daemon/local.mk
include tests/client/local.mk
include tests/sim/local.mk
include tests/replay/local.mk
include tests/fuzz/local.mk

check_PROGRAMS += $(unit_tests)
TESTS = $(unit_tests) tests/system/run.sh
TEST_EXTENSIONS = .test .sh
AM_TESTS_ENVIRONMENT = export FTD_BUILD='$(abs_builddir)' PYTHON='$(TEST_PYTHON)' \
	FTD_VECTORS="$${FTD_VECTORS:-$(abs_srcdir)/../shared/vectors}";
EXTRA_DIST += tests/system tests/soak tests/vm
