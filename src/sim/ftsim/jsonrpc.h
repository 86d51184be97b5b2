/* JSON-RPC 2.0 for the control socket, one line at a time. */
#pragma once

#include "sim/ftsim/station.h"

/* Each returns a new reference; jsonrpc_answer() returns NULL if no reply is due. */
json_t *jsonrpc_answer(struct room *room, const char *line, size_t length);
json_t *jsonrpc_refusal(json_t *id, const struct error *error);
