/* The commands that are one call each: off, mode, wait, estop and call. */
#include "base/memory.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/parse.h"
#include "cli/print.h"

enum { REASON_SIZE = 64 };

/* Makes a call, and fails if the list `key` of its result names anything. */
static bool expect_none(struct cli *cli, const char *method, json_t *params, const char *key,
                        const char *complaint)
{
    json_t *result = cli_call(cli, method, params);
    if (result && cli->json)
        print_json(result);
    if (json_array_size(json_object_get(result, key)) > 0)
        cli_fail(cli, EXIT_REFUSED, "%s: %s", complaint, phrase_at(result, key).text);
    json_decref(result);
    return cli->status == EXIT_DONE;
}

bool run_off(struct cli *cli)
{
    return expect_none(cli, "io.release", device_and_channels(cli), "kept",
                       "another client keeps these outputs (see ftcli status, or use ftcli estop)");
}

bool run_mode(struct cli *cli)
{
    json_auto_t *channels = must(json_object());
    return parse_modes(cli, cli->arguments + 1, channels) &&
           cli_show(cli, "io.configure",
                    json_pack("{ss sO}", "device", cli->arguments[0], "channels", channels), NULL);
}

bool run_wait(struct cli *cli)
{
    json_auto_t *params = must(on_device(cli->arguments[0]));
    return parse_until(cli, cli->arguments[1], params) &&
           cli_show(cli, "io.wait", json_incref(params), NULL);
}

bool run_estop(struct cli *cli)
{
    if (option_given(&cli->options, OPTION_CLEAR))
        return cli_show(cli, "estop.clear", json_object(), NULL);

    /* Cleaned and cut short here, so that no reason can get the stop refused. */
    char reason[REASON_SIZE] = "";
    for (int i = 0; i < cli->argument_count; i++)
        text_format(reason, sizeof reason, "%s%s%s", reason, i ? " " : "", cli->arguments[i]);
    json_t *params = json_pack("{ss*}", "reason", *reason ? reason : NULL);
    if (!expect_none(cli, "estop.engage", params, "unconfirmed",
                     "the emergency stop is engaged, but these devices did not confirm it and may "
                     "still be moving"))
        return false;
    if (!cli->json)
        print_line("The emergency stop is engaged. \"ftcli estop --clear\" clears it.");
    return true;
}

static void print_notification(struct cli *cli, const char *method, json_t *params)
{
    (void)cli;
    json_auto_t *message = json_pack("{ss sO}", "method", method, "params", params);
    print_json(message);
}

static void print_result(struct cli *cli, json_t *result)
{
    (void)cli;
    print_json(result);
}

bool run_call(struct cli *cli)
{
    json_auto_t *params = must(json_object());
    if (!parse_params(cli, cli->arguments + 1, params))
        return false;
    if (!option_given(&cli->options, OPTION_FOLLOW))
        return cli_show(cli, cli->arguments[0], json_incref(params), print_json_indented);
    return cli_follow(cli, cli->arguments[0], json_incref(params), print_result,
                      print_notification);
}
