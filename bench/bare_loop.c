/*
 * The floor for cycles: at each tick it writes a fixed frame to every port, and it reads what comes
 * back without looking at it. The ports are ftsim's, and so raw already.
 */
#include <fcntl.h>
#include <stdio.h>
#include <sys/epoll.h>

#include "common.h"

enum { FIRST_PORT = 3, MAX_PORTS = 256 };

static _Noreturn void cycle(int epoll, int ticker, struct text frame, const int *ports, int count)
{
    struct epoll_event events[MAX_EVENTS];
    char reply[BUFFER_SIZE];
    for (;;) {
        int ready = epoll_wait(epoll, events, MAX_EVENTS, -1);
        for (int i = 0; i < ready; i++) {
            if (events[i].data.fd != ticker) {
                receive(events[i].data.fd, reply);
                continue;
            }
            await_tick(ticker);
            for (int port = 0; port < count; port++)
                send_all(ports[port], frame.bytes, frame.size);
        }
    }
}

int main(int argc, char **argv)
{
    int ports[MAX_PORTS], count = argc - FIRST_PORT;
    check_usage(count > 0 && count <= MAX_PORTS, "PERIOD_US FRAME_FILE PORT...");
    int epoll = checked(epoll_create1(0), "epoll_create1");
    for (int i = 0; i < count; i++) {
        const char *path = argv[FIRST_PORT + i];
        ports[i] = checked(open(path, O_RDWR | O_NOCTTY), path);
        watch_input(epoll, ports[i], ports[i]);
    }
    int ticker = open_ticker(parse_number(argv[1]));
    watch_input(epoll, ticker, ticker);
    puts("ready");
    fflush(stdout);
    cycle(epoll, ticker, read_file(argv[2]), ports, count);
}
