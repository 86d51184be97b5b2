check_PROGRAMS += tests/replay/replay
tests_replay_replay_SOURCES = tests/replay/replay.c
tests_replay_replay_LDADD = $(DAEMON_LIBS)
EXTRA_DIST += tests/replay/traces tests/replay/README.md
