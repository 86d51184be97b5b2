# ftcli takes these objects in, so it runs from the build folder without a libtool wrapper.
noinst_LTLIBRARIES = libclient.la
libclient_la_SOURCES = \
	src/client/call.c \
	src/client/client.c src/client/client.h \
	src/client/dispatch.c \
	src/client/io.c \
	src/client/socket.c \
	src/client/status.c \
	src/client/subscribe.c \
	src/client/transport.c
CLIENT_LIBS = libclient.la libbase.a $(JANSSON_LIBS)

lib_LTLIBRARIES += libftd.la
libftd_la_SOURCES = src/base/text.c
# Flags of its own give text.c a second, position-independent object.
libftd_la_CFLAGS = $(AM_CFLAGS)
libftd_la_LIBADD = libclient.la $(JANSSON_LIBS)
libftd_la_LDFLAGS = -version-info 1:0:0 -Wl,--version-script=$(srcdir)/src/client/libftd.map
EXTRA_libftd_la_DEPENDENCIES = src/client/libftd.map
EXTRA_DIST += src/client/libftd.map

include_HEADERS = include/ftd.h
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = ftd.pc
dist_man_MANS += man/ftd.3
dist_doc_DATA += docs/programming.md
