/*
 * The emergency stop on disk. The file's being there is the state, so no damage to it can clear
 * the stop. It holds a line "ftd-estop 1", and the reason on the next.
 */
#pragma once

#include "core/loop.h"

struct estop_file;

/* In $STATE_DIRECTORY, or else beside the socket. If the file is there, engages the stop. */
struct estop_file *estop_file_open(struct loop *loop, const char *socket_path);
/* Brings the file in line with the hub, off the loop, and then calls estop_stored(). */
void estop_file_store(struct estop_file *file);
void estop_file_close(struct estop_file *file);
