/* The control socket. */
#pragma once

#include "sim/ftsim/station.h"

/* Whether `path` is free, once a socket that nobody listens on is removed. Ask before any link. */
bool control_clear_path(const char *path, struct error *error);
/* Listens at a path that has passed that check, and is borrowed. NULL with an error. */
struct control *control_open(struct room *room, const char *path, struct error *error);
/* Ends all connections and removes the socket. It takes NULL. */
void control_close(struct control *control);
