/* The running daemon: its parts put together, its signals, and its way out. */
#pragma once

#include "daemon/listener.h"
#include "daemon/options.h"

/* Runs until it is told to stop. `config` is replaced on a reload, and stays the caller's. */
bool daemon_run(const struct options *options, struct config *config,
                const struct listener *listener, struct error *error);
