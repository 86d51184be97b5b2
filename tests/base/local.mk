unit_tests += tests/base/text.test
tests_base_text_test_SOURCES = tests/base/text.c
tests_base_text_test_LDADD = $(TEST_LIBS)

unit_tests += tests/base/timers.test
tests_base_timers_test_SOURCES = tests/base/timers.c
tests_base_timers_test_LDADD = $(TEST_LIBS)
