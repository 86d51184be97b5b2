/* Keeping outputs, and letting them go. */
#include "cli/lease.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "cli/print.h"

#define DEFAULT_TTL MSEC(500)

enum { RENEWALS_PER_TTL = 5 };

usec_t lease_ttl(const struct cli *cli)
{
    return option_given(&cli->options, OPTION_TTL) ? cli->options.ttl : DEFAULT_TTL;
}

usec_t lease_renewal_period(const struct cli *cli, const json_t *description)
{
    usec_t ceiling = MSEC(integer_at(description, "ttl_ms"));
    return earlier(lease_ttl(cli), ceiling > 0 ? ceiling : NEVER) / RENEWALS_PER_TTL;
}

void lease_report_end(struct cli *cli, const json_t *ended)
{
    static const char *const causes[][2] = {
        {"expired", "ftcli was suspended or too slow to renew the lease"},
        {"preempted", "a client of higher priority took over"},
        {"estop", "the emergency stop is engaged"},
        {"interlock", "an interlock blocks it"},
        {"offline", "the device is no longer online"},
        {"reload", "the configuration changed"},
        {"shutdown", "the daemon is stopping"},
    };
    const char *reason = text_at(ended, "reason");
    const char *cause = "the lease ended";
    for (size_t i = 0; i < COUNT_OF(causes); i++) {
        if (strcmp(causes[i][0], reason) == 0)
            cause = causes[i][1];
    }
    cli_fail(cli, EXIT_REFUSED, "lost %s of %s (%s): %s", phrase_at(ended, "channels").text,
             text_at(ended, "device"), reason, cause);
}

json_t *lease_params(const char *device, json_t *outputs)
{
    json_t *names = must(json_array());
    for (void *at = json_object_iter(outputs); at; at = json_object_iter_next(outputs, at))
        json_array_append_new(names, json_string(json_object_iter_key(at)));
    return json_pack("{ss so}", "device", device, "channels", names);
}

bool lease_release(struct cli *cli, const char *device, json_t *outputs)
{
    if (cli_do(cli, "io.release", lease_params(device, outputs)))
        return true;
    cli_fail(cli, EXIT_REFUSED, "interrupted");
    text_format(cli->message, sizeof cli->message, "the stop was not confirmed: %s", cli->message);
    return false;
}
