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

bin_PROGRAMS += ftsim
ftsim_SOURCES = \
	src/sim/ftsim/control.c src/sim/ftsim/control.h \
	src/sim/ftsim/help.c src/sim/ftsim/help.h \
	src/sim/ftsim/jsonrpc.c src/sim/ftsim/jsonrpc.h \
	src/sim/ftsim/main.c \
	src/sim/ftsim/methods.c src/sim/ftsim/methods.h \
	src/sim/ftsim/room.c src/sim/ftsim/station.c src/sim/ftsim/station.h \
	src/sim/ftsim/terminal.c src/sim/ftsim/terminal.h
ftsim_LDADD = libsim.a libbase.a $(EVENT_LIBS) $(JANSSON_LIBS)

dist_man_MANS += man/ftsim.1
dist_doc_DATA += docs/simulator.md
