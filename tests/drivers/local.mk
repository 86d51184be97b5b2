include tests/drivers/txc/local.mk
include tests/drivers/roboif/local.mk
include tests/drivers/smart/local.mk
include tests/drivers/roboteq/local.mk
