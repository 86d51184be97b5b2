/* ftcli set: drives outputs, and does not exit before the controller has confirmed their stop. */
#include <signal.h>
#include <string.h>

#include "base/memory.h"
#include "cli/commands.h"
#include "cli/lease.h"
#include "cli/parse.h"
#include "cli/print.h"

struct hold {
    const char *device;
    usec_t period, next_renewal;
    bool renewing; /* a daemon that has stalled is not sent more and more */
};

static void take_notification(struct cli *cli, const char *method, json_t *params)
{
    if (strcmp(method, "lease.ended") == 0)
        lease_report_end(cli, params);
}

static void take_renewal(void *context, int64_t call, int status, const char *result)
{
    (void)call, (void)result;
    struct cli *cli = context;
    struct hold *hold = cli->context;
    hold->renewing = false;
    cli_check(cli, status);
}

static bool renew_and_wait(struct cli *cli, struct hold *hold, usec_t deadline)
{
    usec_t now = clock_now();
    if (!hold->renewing && now >= hold->next_renewal) {
        hold->next_renewal = now + hold->period;
        hold->renewing = cli_start(cli, "io.renew", on_device(hold->device), take_renewal);
        if (!hold->renewing)
            return false;
    }
    return cli_turn(cli, hold->renewing ? deadline : earlier(deadline, hold->next_renewal), -1);
}

/* Returns when the time is up, on a signal, or on a failure. */
static void hold_outputs(struct cli *cli, struct hold *hold, json_t *params)
{
    json_object_set_new(params, "ttl_ms", json_integer(lease_ttl(cli) / MSEC(1)));
    json_object_set_new(params, "confirm", json_true());
    hold->next_renewal = clock_now() + hold->period;
    bool going = cli_begin(cli, "io.set", json_incref(params));
    while (going && cli->awaited)
        going = renew_and_wait(cli, hold, NEVER);
    if (!going)
        return;

    bool timed = option_given(&cli->options, OPTION_FOR);
    usec_t deadline = timed ? clock_now() + cli->options.duration : NEVER;
    if (cli->json)
        print_json(cli->result);
    going = flush_output(cli) || cli->status == EXIT_DONE;
    if (going && !timed)
        print_note("holding the outputs until interrupted: Ctrl-C stops them");
    while (going && clock_now() < deadline)
        going = renew_and_wait(cli, hold, deadline);
}

/* After a failure the outputs are not ours, and may be another's to keep. */
static bool let_go(struct cli *cli, json_t *params)
{
    if (cli->status != EXIT_DONE ||
        !lease_release(cli, text_at(params, "device"), json_object_get(params, "values")))
        return false;
    if (cli->signal == SIGTSTP)
        return cli_fail(cli, EXIT_REFUSED, "suspended: the outputs are off, and will stay off");
    return true;
}

static bool set_and_hold(struct cli *cli, json_t *params)
{
    struct hold hold = {.device = cli->arguments[0]};
    json_auto_t *description = cli_call(cli, "device.describe", on_device(hold.device));
    if (!description || !cli_catch_signals(cli, true))
        return false;
    hold.period = lease_renewal_period(cli, description);
    cli->context = &hold;
    hold_outputs(cli, &hold, params);
    bool stopped = let_go(cli, params);
    cli->context = NULL;
    /* With no end of its own, an interruption is how the command is meant to finish. */
    if (!option_given(&cli->options, OPTION_FOR) && cli->signal != SIGTSTP)
        cli->signal = 0;
    return stopped;
}

/* A run has no ttl, so Ctrl-Z must be caught. SIGSTOP leaves it to its condition and timeout. */
static bool set_until(struct cli *cli, json_t *params)
{
    if (!parse_until(cli, cli->options.until, params) || !cli_connect(cli) ||
        !cli_catch_signals(cli, true))
        return false;
    return cli_show(cli, "io.run", json_incref(params), NULL) || let_go(cli, params);
}

static bool check_options(struct cli *cli)
{
    unsigned given = cli->options.given;
    if (__builtin_popcount(given & (TAKES(FOR) | TAKES(UNTIL) | TAKES(LATCH))) > 1)
        return cli_fail(cli, EXIT_USAGE, "give only one of --for, --until and --latch");
    if (given & TAKES(TIMEOUT) && !(given & TAKES(UNTIL)))
        return cli_fail(cli, EXIT_USAGE, "--timeout goes with --until; for a fixed time use --for");
    if (given & TAKES(TTL) && given & (TAKES(UNTIL) | TAKES(LATCH)))
        return cli_fail(cli, EXIT_USAGE, "--ttl does not go with --until or --latch");
    return true;
}

bool run_set(struct cli *cli)
{
    json_auto_t *params = must(json_pack("{ss s{}}", "device", cli->arguments[0], "values"));
    if (!check_options(cli) ||
        !parse_values(cli, cli->arguments + 1, json_object_get(params, "values")))
        return false;
    if (option_given(&cli->options, OPTION_LATCH)) {
        json_object_update_new(params, json_pack("{sb sb}", "latch", true, "confirm", true));
        return cli_show(cli, "io.set", json_incref(params), NULL);
    }
    cli->on_notification = take_notification;
    return cli->options.until ? set_until(cli, params) : set_and_hold(cli, params);
}
