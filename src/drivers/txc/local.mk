libdrivers_a_SOURCES += \
	src/drivers/txc/channels.c \
	src/drivers/txc/connect.c \
	src/drivers/txc/counter.c \
	src/drivers/txc/counter.h \
	src/drivers/txc/cycle.c \
	src/drivers/txc/dialog.c \
	src/drivers/txc/frame.c \
	src/drivers/txc/frame.h \
	src/drivers/txc/motion.c \
	src/drivers/txc/request.c \
	src/drivers/txc/settings.c \
	src/drivers/txc/shell.c \
	src/drivers/txc/shell.h \
	src/drivers/txc/state.h \
	src/drivers/txc/txc.c \
	src/drivers/txc/txc.h \
	src/drivers/txc/units.c \
	src/drivers/txc/wire.c \
	src/drivers/txc/wire.h
