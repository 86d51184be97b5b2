# Says bytes to one unit. Add it to the sources of a test.
TALK = tests/sim/talk.c tests/sim/talk.h

unit_tests += tests/sim/unit.test tests/sim/models.test
tests_sim_unit_test_SOURCES = tests/sim/unit.c
tests_sim_unit_test_LDADD = libsim.a $(TEST_LIBS)
tests_sim_models_test_SOURCES = tests/sim/models.c
tests_sim_models_test_LDADD = libsim.a $(TEST_LIBS)

include tests/sim/txc/local.mk
include tests/sim/roboif/local.mk
include tests/sim/smart/local.mk
include tests/sim/roboteq/local.mk
