# Linked to the shared library as a user's program would be, and runnable from the build folder.
noinst_PROGRAMS += examples/stop-and-go examples/stop-at-obstacle
examples_stop_and_go_LDADD = libftd.la
examples_stop_and_go_LDFLAGS = -no-install
examples_stop_at_obstacle_LDADD = libftd.la
examples_stop_at_obstacle_LDFLAGS = -no-install

exampledir = $(docdir)/examples
dist_example_DATA = \
	examples/README.md \
	examples/json-rpc-client.js \
	examples/stop-and-go.c \
	examples/stop-at-obstacle.c
dist_example_SCRIPTS = \
	examples/bluetooth_remote.py \
	examples/ds1631.py \
	examples/extension-motor.sh \
	examples/manual_override.py \
	examples/motors-in-step.sh \
	examples/parking_lamp.py \
	examples/running-light.sh \
	examples/tpa81.py \
	examples/traffic_light.py
