unit_tests += tests/daemon/config.test
tests_daemon_config_test_SOURCES = tests/daemon/config.c
tests_daemon_config_test_LDADD = $(DAEMON_LIBS) $(TEST_LIBS)
