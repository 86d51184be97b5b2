/* Asks the controller on a port who it is, and changes nothing on it. */
#pragma once

#include "drivers/link.h"

struct identity {
    char name[LINK_NAME_SIZE], serial[LINK_NAME_SIZE]; /* either may be empty */
    char failure[ERROR_MESSAGE_SIZE];                  /* empty if it answered */
};

/* Blocks: call it from an errand. */
void probe_port(const struct driver *driver, const char *path, struct identity *identity);
