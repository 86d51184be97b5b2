noinst_LIBRARIES += libbase.a
libbase_a_SOURCES = \
	src/base/bytes.h \
	src/base/clock.c src/base/clock.h \
	src/base/duration.c src/base/duration.h \
	src/base/error.c src/base/error.h \
	src/base/exec.c src/base/exec.h \
	src/base/histogram.c src/base/histogram.h \
	src/base/list.h \
	src/base/log.c src/base/log.h \
	src/base/memory.c src/base/memory.h \
	src/base/schema.h \
	src/base/suggest.c src/base/suggest.h \
	src/base/text.c src/base/text.h \
	src/base/thread.c src/base/thread.h \
	src/base/timers.c src/base/timers.h
