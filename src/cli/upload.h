/* Files for the daemon, which opens no path of ours, and the progress of what it does with them. */
#pragma once

#include "cli/cli.h"

/* Returns the upload's id for the caller to release, or NULL. */
json_t *upload_file(struct cli *cli, const char *path);
/* As cli_show(), with a progress bar on standard error if that is a terminal. */
bool show_with_progress(struct cli *cli, const char *method, json_t *params);
