/* One client's connection: lines in, bytes out, and the one way in which it ends. */
#pragma once

#include <event2/buffer.h>

#include "core/client.h"
#include "rpc/server.h"

struct batch;

struct peer {
    struct server *server;
    struct client *client;
    int fd;
    struct event *readable, *writable;
    struct evbuffer *input, *output;
    struct batch *batch; /* that the first line of `input` is, if it is half served */
    struct upload *uploads;
    int64_t last_upload_id;

    bool guest;
    bool queued;
    bool has_lines; /* perhaps: `input` has not been searched since it grew */
    bool skipping;  /* the rest of a line that is too long */
    bool at_end;    /* nothing more will be read */
    bool blocked;   /* the socket takes no more for now */
    bool deaf;      /* nor ever again */

    size_t kept; /* bytes of waiting requests, unfinished batches and uploads */
    size_t held; /* all its bytes, as the server last counted them */
    TAILQ_ENTRY(peer) entry, queue_entry;
};

struct peer *peer_create(struct server *server, int fd, bool guest);
/* End of file, error, overflow and shutdown all come through here. Call hub_settle() after. */
void peer_destroy(struct peer *peer);
/* Logs why, and destroys it. */
void peer_drop(struct peer *peer, const char *why);
/* The client sends no more; with `wholly`, it reads no more either. */
void peer_hung_up(struct peer *peer, bool wholly);

/* Puts it in the server's queue. Call it after adding to `output`. */
void peer_wake(struct peer *peer);
/* Takes it off the queue and serves it until the time, or for one request. It may be destroyed. */
void peer_serve(struct peer *peer, usec_t until);
void peer_flush(struct peer *peer);
