/* Why a port cannot be had, in words. These read system files, and may block. */
#pragma once

#include <sys/types.h>

struct access_text {
    char text[240];
};

/* What to do about a port that ftd's user has no permission for. It names the group. */
struct access_text access_cure(const char *path, uid_t user_id);
/* "ftd (pid 12)" for the holder of the port's flock(), or "another program" if none is seen. */
struct access_text access_lock_holder(const char *path);
/* "ftd (pid 12)" */
struct access_text access_process_name(int pid);
