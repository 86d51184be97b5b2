include tests/sim/txc/local.mk
include tests/sim/roboif/local.mk
include tests/sim/smart/local.mk
include tests/sim/roboteq/local.mk
