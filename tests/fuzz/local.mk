check_LIBRARIES += libfuzz.a
libfuzz_a_SOURCES = \
	tests/fuzz/config.c tests/fuzz/drivers.c tests/fuzz/rpc.c tests/fuzz/txc_text.c \
	tests/fuzz/fuzz.c tests/fuzz/fuzz.h \
	tests/fuzz/script.c tests/fuzz/script.h \
	tests/fuzz/stage.c tests/fuzz/stage.h tests/fuzz/stage_checks.c tests/fuzz/stage_clients.c
FUZZ_LIBS = libfuzz.a libsim.a $(DAEMON_LIBS)
AM_CPPFLAGS += -DFUZZ_INPUTS='"$(abs_srcdir)/tests/fuzz/inputs"'

unit_tests += tests/fuzz/replay.test
tests_fuzz_replay_test_SOURCES = tests/fuzz/replay.c
tests_fuzz_replay_test_LDADD = libsupport.a $(FUZZ_LIBS) $(CHECK_LIBS)

# Needs clang: see scripts/fuzz.sh.
EXTRA_PROGRAMS += tests/fuzz/fuzzer
tests_fuzz_fuzzer_SOURCES = tests/fuzz/fuzzer.c
tests_fuzz_fuzzer_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzzer_LDFLAGS = -fsanitize=fuzzer

EXTRA_DIST += tests/fuzz/inputs tests/fuzz/uninstrumented.txt
dist_doc_DATA += docs/testing.md
