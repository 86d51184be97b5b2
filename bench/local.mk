# Built only by `make bench-programs`, and never installed.
bench_programs = bench/bare-loop bench/echo bench/listen bench/load bench/ping
bench_common = bench/common.c bench/common.h
EXTRA_PROGRAMS += $(bench_programs)
bench_bare_loop_SOURCES = bench/bare_loop.c $(bench_common)
bench_echo_SOURCES = bench/echo.c $(bench_common)
bench_listen_SOURCES = bench/listen.c $(bench_common)
bench_load_SOURCES = bench/load.c $(bench_common)
bench_ping_SOURCES = bench/ping.c $(bench_common)

# Without -rpath, libtool would make no shared object of what is not installed.
EXTRA_LTLIBRARIES = bench/allocations.la
bench_allocations_la_SOURCES = bench/allocations.c
bench_allocations_la_LDFLAGS = -module -avoid-version -rpath /nowhere

.PHONY: bench-programs
bench-programs: $(bench_programs) bench/allocations.la
CLEANFILES += $(bench_programs) bench/allocations.la

EXTRA_DIST += \
	bench/__init__.py \
	bench/__main__.py \
	bench/cycles.py \
	bench/flood.py \
	bench/footprint.py \
	bench/latency.py \
	bench/pyserial_loop.py \
	bench/rates.py \
	bench/report.py \
	bench/stage.py \
	bench/stops.py \
	bench/wire.py
