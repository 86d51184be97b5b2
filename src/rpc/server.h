/*
 * The socket's side of the loop. Clients with work wait in a queue, and are served in short slices
 * between the loop's turns: so cycles outrank clients, and neither can starve the other.
 */
#pragma once

#include <event2/event.h>

#include "core/hub.h"

struct peer;

enum {
    MAX_LINE = 16 * 1024,
    MAX_BATCH = 128,
    MAX_CLIENTS = 1024,
    MAX_GUESTS = 8, /* beyond MAX_CLIENTS, each good for one call */
    MAX_UNREAD = 1024 * 1024,
    MAX_HELD = 32 * 1024 * 1024,
    MAX_UPLOAD_BYTES = 4 * 1024 * 1024,
    MAX_UPLOADS = 64,
};

TAILQ_HEAD(peer_list, peer);

struct server {
    struct event_base *base;
    struct hub *hub;
    struct event *acceptable;
    struct timer accept_pause;
    int hangup_fd;
    struct event *hangups;
    struct peer_list peers, queue;
    size_t peer_count, guest_count;
    size_t held;    /* bytes, for all peers together */
    char *document; /* rpc.discover's, once it has been asked for */
};

/* NULL with an error if there are no descriptors. */
struct server *server_create(struct event_base *base, struct hub *hub, struct error *error);
/* The descriptor stays the caller's. */
void server_listen(struct server *server, int listener);
/* Takes a connected, non-blocking socket. */
void server_adopt(struct server *server, int fd);
/* Sends what it can of the last replies, and drops every client. */
void server_destroy(struct server *server);

bool server_has_work(const struct server *server);
/* Serves the queue for one slice. */
void server_work(struct server *server);
