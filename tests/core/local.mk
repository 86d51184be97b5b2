TOY = tests/core/toy.h tests/core/toy_driver.c tests/core/toy_world.c
CORE_TEST_LIBS = libcore.a libdrivers.a $(TEST_LIBS)

unit_tests += tests/core/model.test tests/core/timing.test tests/core/endings.test
tests_core_model_test_SOURCES = tests/core/model.c tests/core/oracle.c tests/core/oracle.h $(TOY)
tests_core_model_test_LDADD = $(CORE_TEST_LIBS)
tests_core_timing_test_SOURCES = tests/core/timing.c tests/core/one_toy.h $(TOY)
tests_core_timing_test_LDADD = $(CORE_TEST_LIBS)
tests_core_endings_test_SOURCES = tests/core/endings.c tests/core/one_toy.h $(TOY)
tests_core_endings_test_LDADD = $(CORE_TEST_LIBS)
