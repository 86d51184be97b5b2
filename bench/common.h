/* What the benchmark's programs share. Any failure ends the program with a message. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/un.h>

enum { NSEC_PER_USEC = 1000, NSEC_PER_SEC = 1000 * 1000 * 1000 };
enum { BUFFER_SIZE = 64 * 1024, MAX_EVENTS = 256 };

/* The bytes are followed by a NUL, and last as long as the program. */
struct text {
    char *bytes;
    size_t size;
};

void check_usage(bool right, const char *usage);
/* Returns `result`, that of a system call, unless it is negative. */
long checked(long result, const char *what);
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
int64_t parse_number(const char *text);
struct text read_file(const char *path);
size_t count_lines(const char *bytes, size_t size);

/* Of CLOCK_MONOTONIC, which ftd, ftsim and Python read too. */
int64_t now_ns(void);
/* A timerfd that expires at each multiple of the period, as ftd's cycles do. */
int open_ticker(int64_t period_us);
void await_tick(int ticker);

struct sockaddr_un socket_address(const char *path);
int connect_to(const char *path);
void send_all(int fd, const char *bytes, size_t size);
/* One read, of at least one byte. */
size_t receive(int fd, char buffer[BUFFER_SIZE]);
/* Reads until what has come ends with a newline. Returns the size of the last read. */
size_t receive_line(int fd, char buffer[BUFFER_SIZE]);
/* Adds `fd` to an epoll set, whose events for it will carry `tag` in data.fd. */
void watch_input(int epoll, int fd, int tag);
