noinst_LIBRARIES += libport.a
libport_a_SOURCES = \
	src/port/access.c src/port/access.h \
	src/port/errand.c src/port/errand.h \
	src/port/monitor.c src/port/monitor.h \
	src/port/open.c src/port/open.h \
	src/port/rfcomm.c src/port/rfcomm.h \
	src/port/tty.c src/port/tty.h \
	src/port/usb.c src/port/usb.h
