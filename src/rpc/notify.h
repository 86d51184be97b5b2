/* What the core has to tell a client, as replies and notifications. */
#pragma once

#include "rpc/peer.h"

extern const struct client_observer notify_observer;

/* Sends the next of the peer's subscriptions that has news. */
void notify_next_update(struct peer *peer);
