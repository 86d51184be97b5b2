noinst_LIBRARIES += libcore.a
libcore_a_SOURCES = \
	src/core/call.c src/core/call.h \
	src/core/channel_keys.c \
	src/core/client.c src/core/client.h \
	src/core/condition.c src/core/condition.h \
	src/core/config.c src/core/config.h \
	src/core/connection.c src/core/connection.h \
	src/core/device.c src/core/device.h \
	src/core/estop.c src/core/estop.h \
	src/core/hub.c src/core/hub.h \
	src/core/interlock.c src/core/interlock.h \
	src/core/jobs.c src/core/jobs.h \
	src/core/keys.c src/core/keys.h \
	src/core/lease.c src/core/lease.h \
	src/core/loop.c src/core/loop.h \
	src/core/outputs.c src/core/outputs.h \
	src/core/program.c src/core/program.h \
	src/core/settings.c src/core/settings.h \
	src/core/subscription.c src/core/subscription.h \
	src/core/trace.c src/core/trace.h \
	src/core/watch.c src/core/watch.h \
	src/core/wire.c src/core/wire.h
