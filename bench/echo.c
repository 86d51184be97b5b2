/* The floor for calls: an epoll server that sends each client's line back. */
#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common.h"

static void echo(int fd)
{
    char line[BUFFER_SIZE];
    ssize_t size = read(fd, line, sizeof line);
    if (size > 0)
        send_all(fd, line, size);
    else
        close(fd);
}

int main(int argc, char **argv)
{
    check_usage(argc == 2, "SOCKET");
    struct sockaddr_un address = socket_address(argv[1]);
    int listener = checked(socket(AF_UNIX, SOCK_STREAM, 0), "socket");
    checked(bind(listener, (struct sockaddr *)&address, sizeof address), argv[1]);
    checked(listen(listener, SOMAXCONN), "listen");
    int epoll = checked(epoll_create1(0), "epoll_create1");
    watch_input(epoll, listener, listener);
    for (;;) {
        struct epoll_event events[MAX_EVENTS];
        int ready = epoll_wait(epoll, events, MAX_EVENTS, -1);
        for (int i = 0; i < ready; i++) {
            if (events[i].data.fd != listener) {
                echo(events[i].data.fd);
                continue;
            }
            int client = checked(accept(listener, NULL, NULL), "accept");
            watch_input(epoll, client, client);
        }
    }
}
