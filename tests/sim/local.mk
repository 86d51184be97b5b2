# Says bytes to one unit. Add it to the sources of a test.
TALK = tests/sim/talk.c tests/sim/talk.h

include tests/sim/txc/local.mk
include tests/sim/roboif/local.mk
include tests/sim/smart/local.mk
include tests/sim/roboteq/local.mk
