unit_tests += tests/daemon/config.test
tests_daemon_config_test_SOURCES = tests/daemon/config.c
tests_daemon_config_test_LDADD = $(DAEMON_LIBS) $(TEST_LIBS)

unit_tests += tests/daemon/finder.test
tests_daemon_finder_test_SOURCES = tests/daemon/finder.c
tests_daemon_finder_test_LDADD = $(DAEMON_LIBS) $(TEST_LIBS)
