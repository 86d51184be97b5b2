/* The daemon's end of a connection. Ids count from 1, so a test can say a reply before the call. */
#pragma once

#include "ftd.h"

struct peer {
    char folder[32];
    char path[64];
    int listener;
    int socket;
    struct ftd *ftd;
};

/* A listening socket in a new folder, and a client that has not connected. */
struct peer peer_listening(void);
struct peer peer_connected(void);
void peer_finish(struct peer *peer);

/* Sends text as it is, but with ' for ". */
void peer_say(struct peer *peer, const char *text);
/* Answers a call with {}. */
void peer_accept(struct peer *peer, int id);
void peer_hang_up(struct peer *peer);
/* Checks the next request. `params` is JSON with ' for ". */
void peer_expect(struct peer *peer, const char *method, const char *params);
void peer_expect_silence(struct peer *peer);
