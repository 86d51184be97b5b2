check_LIBRARIES += libtxcfixture.a
libtxcfixture_a_SOURCES = tests/drivers/txc/fixture.c tests/drivers/txc/fixture.h
TXC_TEST_LIBS = libtxcfixture.a $(RIG_LIBS)

unit_tests += tests/drivers/txc/campaign.test
tests_drivers_txc_campaign_test_SOURCES = tests/drivers/txc/campaign.c
tests_drivers_txc_campaign_test_LDADD = $(TXC_TEST_LIBS)

unit_tests += tests/drivers/txc/codec.test
tests_drivers_txc_codec_test_SOURCES = tests/drivers/txc/codec.c
tests_drivers_txc_codec_test_LDADD = $(TXC_TEST_LIBS)

unit_tests += tests/drivers/txc/cycle.test
tests_drivers_txc_cycle_test_SOURCES = tests/drivers/txc/cycle.c
tests_drivers_txc_cycle_test_LDADD = $(TXC_TEST_LIBS)

unit_tests += tests/drivers/txc/errands.test
tests_drivers_txc_errands_test_SOURCES = tests/drivers/txc/errands.c
tests_drivers_txc_errands_test_LDADD = $(TXC_TEST_LIBS)

unit_tests += tests/drivers/txc/files.test
tests_drivers_txc_files_test_SOURCES = tests/drivers/txc/files.c
tests_drivers_txc_files_test_LDADD = $(TXC_TEST_LIBS)

unit_tests += tests/drivers/txc/motion.test
tests_drivers_txc_motion_test_SOURCES = tests/drivers/txc/motion.c
tests_drivers_txc_motion_test_LDADD = $(TXC_TEST_LIBS)

unit_tests += tests/drivers/txc/programs.test
tests_drivers_txc_programs_test_SOURCES = tests/drivers/txc/programs.c
tests_drivers_txc_programs_test_LDADD = $(TXC_TEST_LIBS)

unit_tests += tests/drivers/txc/vectors.test
tests_drivers_txc_vectors_test_SOURCES = tests/drivers/txc/vectors.c
tests_drivers_txc_vectors_test_LDADD = $(TXC_TEST_LIBS)

unit_tests += tests/drivers/txc/xmodem.test
tests_drivers_txc_xmodem_test_SOURCES = tests/drivers/txc/xmodem.c
tests_drivers_txc_xmodem_test_LDADD = $(TXC_TEST_LIBS)
