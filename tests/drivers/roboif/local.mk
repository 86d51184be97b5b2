unit_tests += tests/drivers/roboif/campaign.test
tests_drivers_roboif_campaign_test_SOURCES = tests/drivers/roboif/campaign.c
tests_drivers_roboif_campaign_test_LDADD = $(RIG_LIBS)
