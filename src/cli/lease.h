/* What the commands that hold outputs share: the ttl that stops them if ftcli hangs. */
#pragma once

#include "cli/cli.h"

/* The ttl to ask for. */
usec_t lease_ttl(const struct cli *cli);
/* How often to renew on the described device, which may shorten the ttl. */
usec_t lease_renewal_period(const struct cli *cli, const json_t *description);
/* Fails with the cause that a lease.ended notification gives. */
void lease_report_end(struct cli *cli, const json_t *ended);
/* The parameters of io.release, for the keys of `outputs`. */
json_t *lease_params(const char *device, json_t *outputs);
/* Releases those outputs and waits for the controller, or for one more signal. */
bool lease_release(struct cli *cli, const char *device, json_t *outputs);
