#include "base/exec.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

void exec_beside_ourselves(const char *path, char **arguments)
{
    char whole[PATH_MAX] = "";
    size_t size = strlen(path) + 1;
    char *slash =
        readlink("/proc/self/exe", whole, sizeof whole - size - 1) > 0 ? strrchr(whole, '/') : NULL;
    if (!slash)
        return;
    memcpy(slash + 1, path, size);
    execv(whole, arguments);
}
