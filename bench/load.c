/*
 * A crowd of clients, one for each file, that read all that they are sent. Each sends its file
 * once, or again whenever all its lines have been answered: so unread replies cannot pile up.
 *
 * It prints "ready" when all have had an answer, and then reads a line "START_US END_US". At the
 * end of that window it prints how many lines came within it, and goes on until it is killed.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "common.h"

enum { FIRST_FILE = 3, WINDOW_TAG = -1, IDLE_MS = 100 };

struct client {
    int fd;
    struct text requests;
    size_t request_count, unanswered;
    bool answered;
};

struct crowd {
    struct client *clients;
    bool repeats;
    int unready;
    int64_t start_ns, end_ns;
    size_t lines;
};

static void send_requests(struct client *client)
{
    client->unanswered = client->request_count;
    send_all(client->fd, client->requests.bytes, client->requests.size);
}

static void serve(struct crowd *crowd, struct client *client)
{
    char buffer[BUFFER_SIZE];
    size_t lines = count_lines(buffer, receive(client->fd, buffer));
    int64_t now = now_ns();
    if (now >= crowd->start_ns && now < crowd->end_ns)
        crowd->lines += lines;
    if (!client->answered && --crowd->unready == 0)
        puts("ready");
    client->answered = true;
    client->unanswered -= lines < client->unanswered ? lines : client->unanswered;
    if (crowd->repeats && client->unanswered == 0)
        send_requests(client);
}

static void read_window(struct crowd *crowd)
{
    char line[BUFFER_SIZE], *rest = line;
    line[receive_line(STDIN_FILENO, line) - 1] = '\0';
    crowd->start_ns = parse_number(strsep(&rest, " ")) * NSEC_PER_USEC;
    crowd->end_ns = parse_number(rest ? rest : "") * NSEC_PER_USEC;
    crowd->lines = 0;
}

static _Noreturn void run(struct crowd *crowd, int epoll)
{
    for (;;) {
        struct epoll_event events[MAX_EVENTS];
        int ready = epoll_wait(epoll, events, MAX_EVENTS, IDLE_MS);
        for (int i = 0; i < ready; i++) {
            if (events[i].data.fd == WINDOW_TAG)
                read_window(crowd);
            else
                serve(crowd, &crowd->clients[events[i].data.fd]);
        }
        if (crowd->end_ns && now_ns() >= crowd->end_ns) {
            printf("%zu\n", crowd->lines);
            crowd->end_ns = 0;
        }
    }
}

int main(int argc, char **argv)
{
    int count = argc - FIRST_FILE;
    check_usage(count > 0 && (strcmp(argv[1], "once") == 0 || strcmp(argv[1], "repeat") == 0),
                "once|repeat SOCKET FILE...");
    struct crowd crowd = {.clients = allocate(count, sizeof *crowd.clients),
                          .repeats = strcmp(argv[1], "repeat") == 0,
                          .unready = count};
    int epoll = checked(epoll_create1(0), "epoll_create1");
    setlinebuf(stdout);
    watch_input(epoll, STDIN_FILENO, WINDOW_TAG);
    for (int i = 0; i < count; i++) {
        struct client *client = &crowd.clients[i];
        client->fd = connect_to(argv[2]);
        client->requests = read_file(argv[FIRST_FILE + i]);
        client->request_count = count_lines(client->requests.bytes, client->requests.size);
        watch_input(epoll, client->fd, i);
    }
    for (int i = 0; i < count; i++)
        send_requests(&crowd.clients[i]);
    run(&crowd, epoll);
}
