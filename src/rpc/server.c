#include "rpc/server.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/memory.h"
#include "core/device.h"
#include "rpc/peer.h"

#define SLICE 200 /* microseconds */
#define ACCEPT_PAUSE MSEC(100)

/* Kept from clients, so that they cannot keep a port, the configuration or the stop from opening.
 */
enum { OWN_DESCRIPTORS = 32, DESCRIPTORS_PER_DEVICE = 2 };

/*
 * A client's end is watched apart from its requests, by an epoll set of our own. So its outputs go
 * safe at once, however many of its requests are still unread.
 */
static void on_hangups(evutil_socket_t fd, short what, void *argument)
{
    struct server *server = argument;
    struct epoll_event events[64];
    (void)what;
    int count = epoll_wait(fd, events, COUNT_OF(events), 0);
    for (int i = 0; i < count; i++)
        peer_hung_up(events[i].data.ptr, events[i].events & (EPOLLHUP | EPOLLERR));
    hub_settle(server->hub);
}

static size_t client_limit(const struct server *server)
{
    rlim_t reserved = OWN_DESCRIPTORS + MAX_GUESTS;
    const struct device *device;
    TAILQ_FOREACH(device, &server->hub->devices, entry)
        reserved += DESCRIPTORS_PER_DEVICE;
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) < 0 || limit.rlim_cur >= reserved + MAX_CLIENTS)
        return MAX_CLIENTS;
    return limit.rlim_cur > reserved ? (size_t)(limit.rlim_cur - reserved) : 1;
}

static void evict_oldest_guest(struct server *server)
{
    struct peer *peer;
    TAILQ_FOREACH(peer, &server->peers, entry) {
        if (peer->guest) {
            peer_destroy(peer);
            return;
        }
    }
}

void server_adopt(struct server *server, int fd)
{
    bool guest = server->peer_count - server->guest_count >= client_limit(server);
    if (guest && server->guest_count == MAX_GUESTS)
        evict_oldest_guest(server);
    struct peer *peer = peer_create(server, fd, guest);
    struct epoll_event watch = {.events = EPOLLRDHUP | EPOLLET, .data.ptr = peer};
    if (epoll_ctl(server->hangup_fd, EPOLL_CTL_ADD, fd, &watch) < 0)
        peer_destroy(peer);
}

static void on_acceptable(evutil_socket_t listener, short what, void *argument)
{
    struct server *server = argument;
    (void)what;
    int fd = accept4(listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (fd >= 0) {
        server_adopt(server, fd);
    } else if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED) {
        event_del(server->acceptable); /* or the loop would spin until a descriptor is free */
        timers_set(&server->hub->timers, &server->accept_pause, server->hub->now + ACCEPT_PAUSE);
    }
}

static void on_pause_over(struct timer *timer)
{
    event_add(CONTAINER_OF(timer, struct server, accept_pause)->acceptable, NULL);
}

struct server *server_create(struct event_base *base, struct hub *hub, struct error *error)
{
    int hangup_fd = epoll_create1(EPOLL_CLOEXEC);
    if (hangup_fd < 0) {
        error_set(error, ERROR_LIMIT, "cannot watch clients: %m");
        return NULL;
    }
    struct server *server = must_alloc(sizeof *server);
    server->base = base;
    server->hub = hub;
    server->accept_pause.fire = on_pause_over;
    server->hangup_fd = hangup_fd;
    server->hangups = must(event_new(base, hangup_fd, EV_READ | EV_PERSIST, on_hangups, server));
    event_add(server->hangups, NULL);
    TAILQ_INIT(&server->peers);
    TAILQ_INIT(&server->queue);
    return server;
}

void server_listen(struct server *server, int listener)
{
    server->acceptable =
        must(event_new(server->base, listener, EV_READ | EV_PERSIST, on_acceptable, server));
    event_add(server->acceptable, NULL);
}

void server_destroy(struct server *server)
{
    struct peer *peer, *next;
    TAILQ_FOREACH_SAFE(peer, &server->peers, entry, next) {
        peer_flush(peer);
        peer_destroy(peer);
    }
    timers_set(&server->hub->timers, &server->accept_pause, NEVER);
    if (server->acceptable)
        event_free(server->acceptable);
    event_free(server->hangups);
    close(server->hangup_fd);
    free(server->document);
    free(server);
}

bool server_has_work(const struct server *server)
{
    return !TAILQ_EMPTY(&server->queue);
}

static void drop_largest_holder(struct server *server)
{
    struct peer *largest = TAILQ_FIRST(&server->peers), *peer;
    TAILQ_FOREACH(peer, &server->peers, entry) {
        if (peer->held > largest->held)
            largest = peer;
    }
    peer_drop(largest, "it holds the most, and all clients together hold over 32 MiB");
}

void server_work(struct server *server)
{
    struct hub *hub = server->hub;
    usec_t until = hub->now + SLICE;
    while (server_has_work(server) && hub->now < until) {
        peer_serve(TAILQ_FIRST(&server->queue), until);
        if (server->held > MAX_HELD)
            drop_largest_holder(server);
        hub_advance(hub);
    }
}
