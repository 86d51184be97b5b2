/* The log: one plain line a message on standard error, with its priority if that is the journal. */
#pragma once

#include <syslog.h>

#include "base/error.h"

/* Messages less urgent than `level` are left out. Until this is called, all are. */
void log_set_level(int level);

/* From here on a thread does the writing, so a blocked log loses lines and never stalls a cycle. */
void log_start_thread(void);
/* Gives the thread a moment to write what is left. */
void log_flush(void);

void log_at(int level, const char *format, ...) PRINTF_LIKE(2, 3);

#define log_error(...) log_at(LOG_ERR, __VA_ARGS__)
#define log_warning(...) log_at(LOG_WARNING, __VA_ARGS__)
#define log_info(...) log_at(LOG_INFO, __VA_ARGS__)
#define log_debug(...) log_at(LOG_DEBUG, __VA_ARGS__)
