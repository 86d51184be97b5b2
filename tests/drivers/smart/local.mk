unit_tests += tests/drivers/smart/campaign.test
tests_drivers_smart_campaign_test_SOURCES = tests/drivers/smart/campaign.c
tests_drivers_smart_campaign_test_LDADD = $(RIG_LIBS)

unit_tests += tests/drivers/smart/codec.test
tests_drivers_smart_codec_test_SOURCES = tests/drivers/smart/codec.c
tests_drivers_smart_codec_test_LDADD = $(RIG_LIBS)

unit_tests += tests/drivers/smart/cycle.test
tests_drivers_smart_cycle_test_SOURCES = tests/drivers/smart/cycle.c
tests_drivers_smart_cycle_test_LDADD = $(RIG_LIBS)

unit_tests += tests/drivers/smart/recovery.test
tests_drivers_smart_recovery_test_SOURCES = tests/drivers/smart/recovery.c
tests_drivers_smart_recovery_test_LDADD = $(RIG_LIBS)

unit_tests += tests/drivers/smart/vectors.test
tests_drivers_smart_vectors_test_SOURCES = tests/drivers/smart/vectors.c
tests_drivers_smart_vectors_test_LDADD = $(RIG_LIBS)
