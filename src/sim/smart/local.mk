libsim_a_SOURCES += \
	src/sim/smart/commands.c src/sim/smart/properties.c src/sim/smart/smart.c src/sim/smart/smart.h
