check_LIBRARIES += libsimtxchost.a
libsimtxchost_a_SOURCES = tests/sim/txc/host.c tests/sim/txc/host.h
SIM_TXC_LIBS = libsimtxchost.a libsim.a $(TEST_LIBS)

unit_tests += tests/sim/txc/buses.test
tests_sim_txc_buses_test_SOURCES = tests/sim/txc/buses.c
tests_sim_txc_buses_test_LDADD = $(SIM_TXC_LIBS)

unit_tests += tests/sim/txc/frames.test
tests_sim_txc_frames_test_SOURCES = tests/sim/txc/frames.c
tests_sim_txc_frames_test_LDADD = $(SIM_TXC_LIBS)

unit_tests += tests/sim/txc/io.test
tests_sim_txc_io_test_SOURCES = tests/sim/txc/io.c
tests_sim_txc_io_test_LDADD = $(SIM_TXC_LIBS)

unit_tests += tests/sim/txc/shell.test
tests_sim_txc_shell_test_SOURCES = tests/sim/txc/shell.c
tests_sim_txc_shell_test_LDADD = $(SIM_TXC_LIBS)

unit_tests += tests/sim/txc/vectors.test
tests_sim_txc_vectors_test_SOURCES = tests/sim/txc/vectors.c
tests_sim_txc_vectors_test_LDADD = $(SIM_TXC_LIBS)
