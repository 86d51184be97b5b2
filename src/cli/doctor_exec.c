/*
 * The doctor alone needs libsystemd, and loading that would double the time of every other command.
 * So it is a second program, which is ftcli with doctor.c in place of this file.
 */
#include <unistd.h>

#include "base/exec.h"
#include "cli/commands.h"

#define NAME "ftcli-doctor"
#define INSTALLED PKGLIBEXECDIR "/" NAME

bool run_doctor(struct cli *cli)
{
    exec_beside_ourselves(NAME, cli->command_line); /* in a build folder */
    exec_beside_ourselves("../libexec/" PACKAGE "/" NAME, cli->command_line); /* a moved prefix */
    execv(INSTALLED, cli->command_line);
    return cli_fail(cli, EXIT_REFUSED, "cannot run %s: %m; install ftd anew", INSTALLED);
}
