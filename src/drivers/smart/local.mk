libdrivers_a_SOURCES += \
	src/drivers/smart/codec.c src/drivers/smart/codec.h \
	src/drivers/smart/driver.c src/drivers/smart/inputs.c \
	src/drivers/smart/methods.c src/drivers/smart/outputs.c \
	src/drivers/smart/session.h src/drivers/smart/smart.h

dist_doc_DATA += docs/smart.md
