# The simulated controllers, in virtual time. Each model's folder adds its own sources.
noinst_LIBRARIES += libsim.a
libsim_a_SOURCES = \
	src/sim/model.h src/sim/models.c \
	src/sim/property.h

include src/sim/txc/local.mk
include src/sim/roboif/local.mk
include src/sim/smart/local.mk
include src/sim/roboteq/local.mk
