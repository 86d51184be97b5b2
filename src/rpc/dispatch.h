/* From a line of JSON-RPC to the handlers of its requests. */
#pragma once

#include "rpc/peer.h"

enum dispatched {
    DISPATCHED_NOTHING, /* a blank line */
    DISPATCHED_PART,    /* of a batch, whose time is up: offer the same line again */
    DISPATCHED_ALL,
};

enum dispatched dispatch_line(struct peer *peer, const char *line, size_t length, usec_t until);
/* Answers a line that is too long. */
void dispatch_refuse_line(struct peer *peer);
/* Forgets a batch that is half served. */
void dispatch_abandon(struct peer *peer);
