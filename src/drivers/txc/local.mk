libdrivers_a_SOURCES += \
	src/drivers/txc/bluetooth.c \
	src/drivers/txc/bluetooth.h \
	src/drivers/txc/bluetooth_news.c \
	src/drivers/txc/channels.c \
	src/drivers/txc/connect.c \
	src/drivers/txc/counter.c \
	src/drivers/txc/counter.h \
	src/drivers/txc/cycle.c \
	src/drivers/txc/dialog.c \
	src/drivers/txc/errand.c \
	src/drivers/txc/frame.c \
	src/drivers/txc/frame.h \
	src/drivers/txc/jobs.c \
	src/drivers/txc/listing.c \
	src/drivers/txc/listing.h \
	src/drivers/txc/methods.c \
	src/drivers/txc/methods.h \
	src/drivers/txc/methods_bluetooth.c \
	src/drivers/txc/methods_files.c \
	src/drivers/txc/methods_firmware.c \
	src/drivers/txc/methods_io.c \
	src/drivers/txc/methods_shell.c \
	src/drivers/txc/motion.c \
	src/drivers/txc/paths.c \
	src/drivers/txc/pause.c \
	src/drivers/txc/request.c \
	src/drivers/txc/script.c \
	src/drivers/txc/script.h \
	src/drivers/txc/settings.c \
	src/drivers/txc/shell.c \
	src/drivers/txc/shell.h \
	src/drivers/txc/state.h \
	src/drivers/txc/txc.c \
	src/drivers/txc/txc.h \
	src/drivers/txc/units.c \
	src/drivers/txc/wire.c \
	src/drivers/txc/wire.h \
	src/drivers/txc/xmodem.c \
	src/drivers/txc/xmodem.h

dist_doc_DATA += docs/txc.md
