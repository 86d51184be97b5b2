check_LIBRARIES += libroboteqfixture.a
libroboteqfixture_a_SOURCES = tests/drivers/roboteq/fixture.c tests/drivers/roboteq/fixture.h
ROBOTEQ_TEST_LIBS = libroboteqfixture.a $(RIG_LIBS)

unit_tests += tests/drivers/roboteq/codec.test
tests_drivers_roboteq_codec_test_SOURCES = tests/drivers/roboteq/codec.c
tests_drivers_roboteq_codec_test_LDADD = $(ROBOTEQ_TEST_LIBS)

unit_tests += tests/drivers/roboteq/vectors.test
tests_drivers_roboteq_vectors_test_SOURCES = tests/drivers/roboteq/vectors.c
tests_drivers_roboteq_vectors_test_LDADD = $(ROBOTEQ_TEST_LIBS)

unit_tests += tests/drivers/roboteq/connect.test
tests_drivers_roboteq_connect_test_SOURCES = tests/drivers/roboteq/connect.c
tests_drivers_roboteq_connect_test_LDADD = $(ROBOTEQ_TEST_LIBS)

unit_tests += tests/drivers/roboteq/damage.test
tests_drivers_roboteq_damage_test_SOURCES = tests/drivers/roboteq/damage.c
tests_drivers_roboteq_damage_test_LDADD = $(ROBOTEQ_TEST_LIBS)

unit_tests += tests/drivers/roboteq/outputs.test
tests_drivers_roboteq_outputs_test_SOURCES = tests/drivers/roboteq/outputs.c
tests_drivers_roboteq_outputs_test_LDADD = $(ROBOTEQ_TEST_LIBS)

unit_tests += tests/drivers/roboteq/schedule.test
tests_drivers_roboteq_schedule_test_SOURCES = tests/drivers/roboteq/schedule.c
tests_drivers_roboteq_schedule_test_LDADD = $(ROBOTEQ_TEST_LIBS)

unit_tests += tests/drivers/roboteq/methods.test
tests_drivers_roboteq_methods_test_SOURCES = tests/drivers/roboteq/methods.c
tests_drivers_roboteq_methods_test_LDADD = $(ROBOTEQ_TEST_LIBS)

unit_tests += tests/drivers/roboteq/campaign.test
tests_drivers_roboteq_campaign_test_SOURCES = tests/drivers/roboteq/campaign.c
tests_drivers_roboteq_campaign_test_LDADD = $(ROBOTEQ_TEST_LIBS)
