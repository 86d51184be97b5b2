/* The daemon's configuration: what the sections mean, and whether they agree with each other. */
#pragma once

#include <stdio.h>

#include "daemon/sections.h"

struct config {
    bool autodetect;
    int realtime; /* a SCHED_FIFO priority, or 0 */
    struct hub_config hub;
};

/* `config` starts with its defaults. Whatever the outcome, the caller finishes it. */
bool config_read(struct config *config, const struct sections *sections, struct error *error);
void config_finish(struct config *config);
/* As a file that gives the same configuration. */
void config_print(const struct config *config, FILE *stream);

/* The part that deals with interlocks. Every device has been read. */
bool config_read_interlock(struct hub_config *hub, const struct section *section,
                           struct error *error);
void config_print_interlock(const struct hub_config *hub, const struct interlock_config *interlock,
                            FILE *stream);

/* The index of a setting's key in `keys`, or -1 with an error. */
int config_find_key(const struct section *section, const struct setting *setting,
                    const char *const *keys, struct error *error);
