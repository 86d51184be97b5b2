libsim_a_SOURCES += \
	src/sim/roboteq/controller.h src/sim/roboteq/model.c src/sim/roboteq/life.c \
	src/sim/roboteq/line.c src/sim/roboteq/commands.c src/sim/roboteq/queries.c \
	src/sim/roboteq/parameters.c src/sim/roboteq/encoder.c src/sim/roboteq/motors.c \
	src/sim/roboteq/protection.c
