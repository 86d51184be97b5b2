/* The command line, and the configuration that it leads to. */
#pragma once

#include "daemon/config.h"

enum { EXIT_USAGE = 2, EXIT_BAD_CONFIG = EXIT_USAGE };

struct options {
    const char *config; /* NULL until the default has been found; from then on it must be there */
    const char *socket; /* NULL for the default */
    const char *devices[MAX_DEVICES];
    size_t device_count;
    bool check, demo, verbose;
};

/* Exits after --help, --version or a mistake. */
void options_parse(struct options *options, int argc, char **argv);
/* Whatever the outcome, the caller finishes `config`. */
bool options_load_config(struct options *options, struct config *config, struct error *error);
