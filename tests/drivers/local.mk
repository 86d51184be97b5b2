include tests/drivers/txc/local.mk
include tests/drivers/roboif/local.mk
include tests/drivers/smart/local.mk
include tests/drivers/roboteq/local.mk

unit_tests += tests/drivers/resets.test
tests_drivers_resets_test_SOURCES = tests/drivers/resets.c
tests_drivers_resets_test_LDADD = $(RIG_LIBS)
