/* The socket that clients connect to. */
#pragma once

#include <sys/un.h>

#include "base/error.h"

struct listener {
    int fd;
    char path[sizeof((struct sockaddr_un *)0)->sun_path];
    bool ours; /* to remove at exit */
};

/* Takes the socket that the service manager passed, or decides on a path. `chosen` may be NULL. */
bool listener_locate(struct listener *listener, const char *chosen, struct error *error);
/* Replaces a stale socket, and refuses a live one. */
bool listener_open(struct listener *listener, struct error *error);
void listener_close(struct listener *listener);
