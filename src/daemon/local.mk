noinst_LIBRARIES += libdaemon.a
libdaemon_a_SOURCES = \
	src/daemon/autodetect.c \
	src/daemon/candidate.c \
	src/daemon/config.c src/daemon/config.h \
	src/daemon/config_interlock.c \
	src/daemon/daemon.c src/daemon/daemon.h \
	src/daemon/demo.c src/daemon/demo.h \
	src/daemon/estop_file.c src/daemon/estop_file.h \
	src/daemon/finder.c src/daemon/finder.h \
	src/daemon/hotplug.c src/daemon/hotplug.h \
	src/daemon/listener.c src/daemon/listener.h \
	src/daemon/notifier.c src/daemon/notifier.h \
	src/daemon/options.c src/daemon/options.h \
	src/daemon/probe.c src/daemon/probe.h \
	src/daemon/realtime.c src/daemon/realtime.h \
	src/daemon/sections.c src/daemon/sections.h

# Each layer before those that it uses.
DAEMON_LIBS = libdaemon.a librpc.a libcore.a libport.a libdrivers.a libbase.a \
	$(EVENT_LIBS) $(JANSSON_LIBS) $(SYSTEMD_LIBS) $(INIH_LIBS)
AM_CPPFLAGS += -DSYSCONFDIR='"$(sysconfdir)"'

bin_PROGRAMS += ftd
ftd_SOURCES = src/daemon/main.c
ftd_LDADD = $(DAEMON_LIBS)
