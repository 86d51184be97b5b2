#include "common.h"

#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

enum { EXIT_USAGE = 2 };

void check_usage(bool right, const char *usage)
{
    if (!right)
        errx(EXIT_USAGE, "takes %s", usage);
}

long checked(long result, const char *what)
{
    if (result < 0)
        err(EXIT_FAILURE, "%s", what);
    return result;
}

void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    if (!memory)
        err(EXIT_FAILURE, "calloc");
    return memory;
}

int64_t parse_number(const char *text)
{
    char *end;
    int64_t number = strtoll(text, &end, 10);
    if (end == text || *end || number < 0)
        errx(EXIT_USAGE, "\"%s\" is not a whole number", text);
    return number;
}

struct text read_file(const char *path)
{
    int fd = checked(open(path, O_RDONLY), path);
    struct text text = {.size = checked(lseek(fd, 0, SEEK_END), path)};
    text.bytes = allocate(text.size + 1, 1);
    if (text.size == 0 || pread(fd, text.bytes, text.size, 0) != (ssize_t)text.size)
        errx(EXIT_FAILURE, "%s is empty or cannot be read", path);
    close(fd);
    return text;
}

size_t count_lines(const char *bytes, size_t size)
{
    size_t count = 0;
    for (const char *at = bytes; (at = memchr(at, '\n', bytes + size - at)); at++)
        count++;
    return count;
}

int64_t now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

static struct timespec timespec_of(int64_t ns)
{
    return (struct timespec){.tv_sec = ns / NSEC_PER_SEC, .tv_nsec = ns % NSEC_PER_SEC};
}

int open_ticker(int64_t period_us)
{
    int64_t period = period_us * NSEC_PER_USEC;
    check_usage(period > 0, "a period of more than 0");
    struct itimerspec grid = {timespec_of(period), timespec_of((now_ns() / period + 1) * period)};
    int ticker = checked(timerfd_create(CLOCK_MONOTONIC, 0), "timerfd_create");
    checked(timerfd_settime(ticker, TFD_TIMER_ABSTIME, &grid, NULL), "timerfd_settime");
    return ticker;
}

void await_tick(int ticker)
{
    uint64_t expiries;
    checked(read(ticker, &expiries, sizeof expiries), "read the timer");
}

struct sockaddr_un socket_address(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (strlen(path) >= sizeof address.sun_path)
        errx(EXIT_FAILURE, "%s is too long for a socket", path);
    memcpy(address.sun_path, path, strlen(path) + 1);
    return address;
}

int connect_to(const char *path)
{
    struct sockaddr_un address = socket_address(path);
    int fd = checked(socket(AF_UNIX, SOCK_STREAM, 0), "socket");
    checked(connect(fd, (struct sockaddr *)&address, sizeof address), path);
    return fd;
}

void send_all(int fd, const char *bytes, size_t size)
{
    for (size_t sent = 0; sent < size;)
        sent += checked(write(fd, bytes + sent, size - sent), "write");
}

size_t receive(int fd, char buffer[BUFFER_SIZE])
{
    size_t size = checked(read(fd, buffer, BUFFER_SIZE), "read");
    if (size == 0)
        errx(EXIT_FAILURE, "the other end has hung up");
    return size;
}

size_t receive_line(int fd, char buffer[BUFFER_SIZE])
{
    size_t size;
    do
        size = receive(fd, buffer);
    while (buffer[size - 1] != '\n');
    return size;
}

void watch_input(int epoll, int fd, int tag)
{
    struct epoll_event event = {.events = EPOLLIN, .data.fd = tag};
    checked(epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &event), "epoll_ctl");
}
