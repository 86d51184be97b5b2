/* A host for the tests of the simulated Smart Controller. */
#pragma once

#include "sim/unit.h"

struct host {
    struct world world;
    struct unit *unit;
    usec_t now;
    char reply[200];
};

void host_start(struct host *host, const char *settings);
/* Returns what has come back 20 ms later, in hex without spaces. */
const char *host_ask(struct host *host, const uint8_t *bytes, size_t size);
int64_t host_get(struct host *host, const char *name);
void host_set(struct host *host, const char *name, const char *value);
