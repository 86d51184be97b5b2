/* --demo: an ftsim of our own, with four controllers, in a folder beside the socket. */
#pragma once

#include <sys/types.h>

#include "daemon/options.h"

enum { DEMO_DEVICES = 4 };

struct demo {
    pid_t simulator;
    char folder[128];
    char control[160];
    char devices[DEMO_DEVICES][200]; /* as both ftd and ftsim take them */
};

/* Adds the devices to the options, which then point into `demo`. */
bool demo_plan(struct demo *demo, const char *socket_path, struct options *options,
               struct error *error);
/* Returns once the ports are there. */
bool demo_start(struct demo *demo, struct error *error);
void demo_stop(struct demo *demo);
