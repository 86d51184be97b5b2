unit_tests += tests/drivers/roboif/campaign.test
tests_drivers_roboif_campaign_test_SOURCES = tests/drivers/roboif/campaign.c
tests_drivers_roboif_campaign_test_LDADD = $(RIG_LIBS)

unit_tests += tests/drivers/roboif/codec.test
tests_drivers_roboif_codec_test_SOURCES = tests/drivers/roboif/codec.c
tests_drivers_roboif_codec_test_LDADD = $(RIG_LIBS)

unit_tests += tests/drivers/roboif/cycle.test
tests_drivers_roboif_cycle_test_SOURCES = tests/drivers/roboif/cycle.c
tests_drivers_roboif_cycle_test_LDADD = $(RIG_LIBS)

unit_tests += tests/drivers/roboif/intelligent.test
tests_drivers_roboif_intelligent_test_SOURCES = tests/drivers/roboif/intelligent.c
tests_drivers_roboif_intelligent_test_LDADD = $(RIG_LIBS)

unit_tests += tests/drivers/roboif/programs.test
tests_drivers_roboif_programs_test_SOURCES = tests/drivers/roboif/programs.c
tests_drivers_roboif_programs_test_LDADD = $(RIG_LIBS)

unit_tests += tests/drivers/roboif/recovery.test
tests_drivers_roboif_recovery_test_SOURCES = tests/drivers/roboif/recovery.c
tests_drivers_roboif_recovery_test_LDADD = $(RIG_LIBS)

unit_tests += tests/drivers/roboif/vectors.test
tests_drivers_roboif_vectors_test_SOURCES = tests/drivers/roboif/vectors.c
tests_drivers_roboif_vectors_test_LDADD = $(RIG_LIBS)
