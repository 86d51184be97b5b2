/* Threads for calls that may block. */
#pragma once

#include <stdbool.h>

/* Starts a detached thread that takes no signals. Sets errno. */
bool thread_start(void *(*run)(void *argument), void *argument);
