noinst_LIBRARIES += libdrivers.a
libdrivers_a_SOURCES = \
	src/drivers/channel.h src/drivers/channel_set.h \
	src/drivers/control.c src/drivers/control.h \
	src/drivers/driver.h src/drivers/drivers.c \
	src/drivers/job.c src/drivers/job.h \
	src/drivers/link.c src/drivers/link.h \
	src/drivers/cycle.c src/drivers/layout.c src/drivers/values.c \
	src/drivers/lookup.c src/drivers/lookup.h \
	src/drivers/method.c src/drivers/method.h

include src/drivers/txc/local.mk
include src/drivers/roboif/local.mk
include src/drivers/smart/local.mk
include src/drivers/roboteq/local.mk
