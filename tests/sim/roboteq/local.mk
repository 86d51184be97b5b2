unit_tests += tests/sim/roboteq/serial.test
tests_sim_roboteq_serial_test_SOURCES = tests/sim/roboteq/serial.c $(TALK)
tests_sim_roboteq_serial_test_LDADD = libsim.a $(TEST_LIBS)

unit_tests += tests/sim/roboteq/motors.test
tests_sim_roboteq_motors_test_SOURCES = tests/sim/roboteq/motors.c $(TALK)
tests_sim_roboteq_motors_test_LDADD = libsim.a $(TEST_LIBS)

unit_tests += tests/sim/roboteq/vectors.test
tests_sim_roboteq_vectors_test_SOURCES = tests/sim/roboteq/vectors.c $(TALK)
tests_sim_roboteq_vectors_test_LDADD = libsim.a $(TEST_LIBS)
