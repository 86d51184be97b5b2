# The simulated controllers, in virtual time. Each model's folder adds its own sources.
noinst_LIBRARIES += libsim.a
libsim_a_SOURCES = \
	src/sim/history.c src/sim/history.h \
	src/sim/model.h src/sim/models.c \
	src/sim/params.c src/sim/params.h \
	src/sim/property.h src/sim/slot.c src/sim/slot.h \
	src/sim/setup.c src/sim/unit.c src/sim/unit.h \
	src/sim/wire.c src/sim/wire.h

include src/sim/txc/local.mk
include src/sim/roboif/local.mk
include src/sim/smart/local.mk
include src/sim/roboteq/local.mk
