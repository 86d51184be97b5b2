libsim_a_SOURCES += \
	src/sim/roboif/interface.h src/sim/roboif/model.c src/sim/roboif/parser.c \
	src/sim/roboif/exchange.c src/sim/roboif/system.c src/sim/roboif/programs.c
