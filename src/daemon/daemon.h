/* The running daemon: its parts put together, its signals, and its way out. */
#pragma once

#include "daemon/listener.h"
#include "daemon/options.h"

/* Keeps a signal that comes while we start until the loop can act on it. */
void daemon_hold_signals(void);

/* Runs until it is told to stop. `config` is replaced on a reload, and stays the caller's. */
bool daemon_run(struct options *options, struct config *config, const struct listener *listener,
                struct error *error);
