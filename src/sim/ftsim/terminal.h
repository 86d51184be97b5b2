/* The terminal that a unit is served on: a new pseudo-terminal behind a link, or an existing tty.
 */
#pragma once

#include "base/error.h"

struct terminal {
    const char *path; /* of the link, or of the existing tty */
    bool existing;
    int fd;        /* -1 while closed */
    int slave;     /* of a pseudo-terminal: only a holder can clear its TIOCEXCL */
    char node[32]; /* the slave's path */
};

/* Raw, at `baud` unless that is 0. */
bool terminal_open(struct terminal *terminal, int baud, struct error *error);
/* Points `path` at an open pseudo-terminal. It replaces a symbolic link, and nothing else. */
bool terminal_link(const struct terminal *terminal, struct error *error);
bool terminal_is_linked(const struct terminal *terminal);
/* To a host this is an unplugging. The link goes too. */
void terminal_close(struct terminal *terminal);
/* The speed that the host has set; 0 if that cannot be known. */
int terminal_host_baud(const struct terminal *terminal);
/* Does what the last close of a real port does: ends exclusive use, and drops unread bytes. */
void terminal_release(const struct terminal *terminal);
