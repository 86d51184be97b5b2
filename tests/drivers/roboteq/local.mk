check_LIBRARIES += libroboteqfixture.a
libroboteqfixture_a_SOURCES = tests/drivers/roboteq/fixture.c tests/drivers/roboteq/fixture.h
ROBOTEQ_TEST_LIBS = libroboteqfixture.a $(RIG_LIBS)

unit_tests += tests/drivers/roboteq/connect.test
tests_drivers_roboteq_connect_test_SOURCES = tests/drivers/roboteq/connect.c
tests_drivers_roboteq_connect_test_LDADD = $(ROBOTEQ_TEST_LIBS)
