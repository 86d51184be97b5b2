check_LIBRARIES += libpeer.a
libpeer_a_SOURCES = tests/client/peer.c tests/client/peer.h

unit_tests += tests/client/calls.test
tests_client_calls_test_SOURCES = tests/client/calls.c
tests_client_calls_test_LDADD = libpeer.a libclient.la $(TEST_LIBS)

unit_tests += tests/client/dispatch.test
tests_client_dispatch_test_SOURCES = tests/client/dispatch.c
tests_client_dispatch_test_LDADD = libpeer.a libclient.la $(TEST_LIBS)

unit_tests += tests/client/socket.test
tests_client_socket_test_SOURCES = tests/client/socket.c
tests_client_socket_test_LDADD = libpeer.a libclient.la $(TEST_LIBS)
