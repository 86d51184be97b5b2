libsim_a_SOURCES += \
	src/sim/txc/area.c \
	src/sim/txc/area.h \
	src/sim/txc/commands.c \
	src/sim/txc/disk.c \
	src/sim/txc/disk.h \
	src/sim/txc/frame.c \
	src/sim/txc/frame.h \
	src/sim/txc/i2c.c \
	src/sim/txc/items.c \
	src/sim/txc/methods.c \
	src/sim/txc/model.c \
	src/sim/txc/motors.c \
	src/sim/txc/options.h \
	src/sim/txc/program.c \
	src/sim/txc/properties.c \
	src/sim/txc/radio.c \
	src/sim/txc/scan.c \
	src/sim/txc/sensors.c \
	src/sim/txc/sensors.h \
	src/sim/txc/session.c \
	src/sim/txc/shell.c \
	src/sim/txc/state.h \
	src/sim/txc/xmodem.c
