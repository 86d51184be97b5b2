/*
 * The doctor alone needs libsystemd, and loading that would double the time of every other command.
 * So it is a second program, which is ftcli with doctor.c in place of this file.
 */
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"

#define NAME "/ftcli-doctor"

/* Returns only if it is not there. */
static void exec_near_ourselves(const char *path, char **command_line)
{
    char whole[PATH_MAX] = "";
    if (readlink("/proc/self/exe", whole, sizeof whole - strlen(path) - 1) <= 0)
        return;
    memcpy(strrchr(whole, '/'), path, strlen(path) + 1);
    execv(whole, command_line);
}

bool run_doctor(struct cli *cli)
{
    exec_near_ourselves(NAME, cli->command_line);                        /* in a build folder */
    exec_near_ourselves("/../libexec/" PACKAGE NAME, cli->command_line); /* in a moved prefix */
    execv(PKGLIBEXECDIR NAME, cli->command_line);
    return cli_fail(cli, EXIT_REFUSED, "cannot run %s: %m; install ftd anew", PKGLIBEXECDIR NAME);
}
