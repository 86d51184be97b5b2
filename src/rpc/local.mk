noinst_LIBRARIES += librpc.a
librpc_a_SOURCES = \
	src/rpc/discover.c \
	src/rpc/dispatch.c src/rpc/dispatch.h \
	src/rpc/encode.c src/rpc/encode.h \
	src/rpc/methods.c src/rpc/methods.h \
	src/rpc/methods_daemon.c \
	src/rpc/methods_device.c \
	src/rpc/methods_io.c \
	src/rpc/methods_watch.c \
	src/rpc/notify.c src/rpc/notify.h \
	src/rpc/params.c src/rpc/params.h \
	src/rpc/peer.c src/rpc/peer.h \
	src/rpc/request.c src/rpc/request.h \
	src/rpc/server.c src/rpc/server.h \
	src/rpc/upload.c src/rpc/upload.h
