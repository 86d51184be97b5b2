noinst_LIBRARIES += libcli.a
libcli_a_SOURCES = \
	src/cli/cli.h \
	src/cli/commands.c src/cli/commands.h \
	src/cli/control.c \
	src/cli/help.c \
	src/cli/inspect.c \
	src/cli/lease.c src/cli/lease.h \
	src/cli/options.c src/cli/options.h \
	src/cli/parse.c src/cli/parse.h \
	src/cli/print.c src/cli/print.h \
	src/cli/session.c \
	src/cli/set.c \
	src/cli/top/draw.c \
	src/cli/top/keys.c \
	src/cli/top/panel.c \
	src/cli/top/top.c src/cli/top/top.h \
	src/cli/trace.c \
	src/cli/txc.c \
	src/cli/upload.c src/cli/upload.h \
	src/cli/watch.c

bin_PROGRAMS += ftcli
ftcli_SOURCES = src/cli/main.c src/cli/doctor_exec.c
ftcli_LDADD = libcli.a $(CLIENT_LIBS) $(NCURSES_LIBS)
AM_CPPFLAGS += -DPKGLIBEXECDIR='"$(pkglibexecdir)"'

pkglibexec_PROGRAMS = ftcli-doctor
ftcli_doctor_SOURCES = src/cli/main.c src/cli/doctor.c src/cli/doctor.h src/cli/doctor_ports.c
ftcli_doctor_LDADD = libcli.a libport.a $(CLIENT_LIBS) $(NCURSES_LIBS) $(SYSTEMD_LIBS)

dist_man_MANS += man/ftcli.1
