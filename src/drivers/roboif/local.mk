libdrivers_a_SOURCES += \
	src/drivers/roboif/channels.c src/drivers/roboif/connect.c \
	src/drivers/roboif/codec.c src/drivers/roboif/codec.h \
	src/drivers/roboif/driver.c src/drivers/roboif/exchange.c \
	src/drivers/roboif/intelligent.c \
	src/drivers/roboif/jobs.c src/drivers/roboif/jobs.h src/drivers/roboif/methods.c \
	src/drivers/roboif/roboif.h src/drivers/roboif/session.h \
	src/drivers/roboif/units.c src/drivers/roboif/units.h \
	src/drivers/roboif/dialog.c src/drivers/roboif/dialog.h

dist_doc_DATA += docs/roboif.md
