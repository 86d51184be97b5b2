unit_tests += tests/sim/smart/model.test tests/sim/smart/vectors.test
tests_sim_smart_model_test_SOURCES = tests/sim/smart/model.c $(TALK)
tests_sim_smart_model_test_LDADD = libsim.a $(TEST_LIBS)
tests_sim_smart_vectors_test_SOURCES = tests/sim/smart/vectors.c $(TALK)
tests_sim_smart_vectors_test_LDADD = libsim.a $(TEST_LIBS)
