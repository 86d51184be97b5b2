/* A client's life: made, connected once, freed. */
#include "client/client.h"

#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/text.h"

struct ftd *ftd_new(void)
{
    struct ftd *ftd = calloc(1, sizeof *ftd);
    if (!ftd)
        return NULL;
    ftd->socket = ftd->ready = ftd->inbox_bell = -1;
    TAILQ_INIT(&ftd->started);
    TAILQ_INIT(&ftd->subscribers);
    text_copy(ftd->why_disconnected, sizeof ftd->why_disconnected,
              "not connected: call ftd_connect() first");
    return ftd;
}

static void close_descriptor(int *fd)
{
    if (*fd >= 0)
        close(*fd);
    *fd = -1;
}

static void close_descriptors(struct ftd *ftd)
{
    close_descriptor(&ftd->socket);
    close_descriptor(&ftd->ready);
    close_descriptor(&ftd->inbox_bell);
}

void ftd_free(struct ftd *ftd)
{
    if (!ftd)
        return;
    close_descriptors(ftd);
    struct started_call *call, *next_call;
    TAILQ_FOREACH_SAFE(call, &ftd->started, entry, next_call)
        free(call);
    struct subscriber *subscriber, *next_subscriber;
    TAILQ_FOREACH_SAFE(subscriber, &ftd->subscribers, entry, next_subscriber)
        client_drop_subscriber(ftd, subscriber);
    json_decref(ftd->inbox);
    free(ftd->input);
    free(ftd);
}

static bool watch(struct ftd *ftd, int fd)
{
    struct epoll_event event = {.events = EPOLLIN};
    return fd >= 0 && epoll_ctl(ftd->ready, EPOLL_CTL_ADD, fd, &event) == 0;
}

int ftd_connect(struct ftd *ftd, const char *path)
{
    if (!ftd)
        return FTD_ERROR_SYSTEM;
    if (ftd->ready >= 0)
        return client_fail(ftd, FTD_ERROR_INVALID_REQUEST,
                           "a client connects only once: make another with ftd_new()");
    struct socket_paths paths = client_socket_paths(path);
    int fd = client_open_socket(ftd, &paths);
    if (fd < 0)
        return fd;

    ftd->socket = fd;
    ftd->ready = epoll_create1(EPOLL_CLOEXEC);
    ftd->inbox_bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (ftd->ready >= 0 && watch(ftd, ftd->socket) && watch(ftd, ftd->inbox_bell))
        return FTD_OK;
    int status = client_fail(ftd, FTD_ERROR_SYSTEM, "cannot watch the connection: %m");
    close_descriptors(ftd);
    return status;
}

int ftd_fd(const struct ftd *ftd)
{
    return ftd->ready;
}

int ftd_hello(struct ftd *ftd, const char *name, int priority)
{
    json_t *rank = priority == FTD_DEFAULT ? NULL : json_integer(priority);
    json_t *params = name ? json_pack("{ss so*}", "name", name, "priority", rank)
                          : json_pack("{so*}", "priority", rank);
    return client_call(ftd, "client.hello", params, NULL);
}
