unit_tests += tests/sim/roboif/model.test
tests_sim_roboif_model_test_SOURCES = tests/sim/roboif/model.c $(TALK)
tests_sim_roboif_model_test_LDADD = libsim.a $(TEST_LIBS)

unit_tests += tests/sim/roboif/vectors.test
tests_sim_roboif_vectors_test_SOURCES = tests/sim/roboif/vectors.c $(TALK)
tests_sim_roboif_vectors_test_LDADD = libsim.a $(TEST_LIBS)
