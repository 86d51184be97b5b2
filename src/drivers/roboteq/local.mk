libdrivers_a_SOURCES += \
	src/drivers/roboteq/roboteq.c src/drivers/roboteq/roboteq.h src/drivers/roboteq/state.h \
	src/drivers/roboteq/codec.c src/drivers/roboteq/codec.h \
	src/drivers/roboteq/units.c src/drivers/roboteq/units.h \
	src/drivers/roboteq/wire.c src/drivers/roboteq/connection.c \
	src/drivers/roboteq/survey.c src/drivers/roboteq/unit.c \
	src/drivers/roboteq/schedule.c src/drivers/roboteq/outputs.c src/drivers/roboteq/inputs.c \
	src/drivers/roboteq/registers.c src/drivers/roboteq/registers.h \
	src/drivers/roboteq/jobs.c src/drivers/roboteq/jobs.h src/drivers/roboteq/methods.c

dist_doc_DATA += docs/roboteq.md
