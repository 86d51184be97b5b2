/* ftcli trace: the frames on a device's wire. Its JSON lines are the format of a saved trace. */
#include <inttypes.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/print.h"

static void show_frame(const json_t *frame)
{
    if (integer_at(frame, "skipped"))
        print_line("(%" PRId64 " frames skipped)", integer_at(frame, "skipped"));
    int64_t time = integer_at(frame, "time_us");
    print_line("%" PRId64 ".%06d  %-5s  %-14s  %s", time / SEC(1), (int)(time % SEC(1)),
               text_at(frame, "direction"), text_at(frame, "note"), text_at(frame, "hex"));
}

static void take_history(struct cli *cli, json_t *trace)
{
    const json_t *frames = json_object_get(trace, "frames");
    if (cli->json)
        print_json(trace);
    for (size_t i = 0; !cli->json && i < json_array_size(frames); i++)
        show_frame(json_array_get(frames, i));
    cli->streaming = option_given(&cli->options, OPTION_FOLLOW);
}

static void take_notification(struct cli *cli, const char *method, json_t *params)
{
    if (strcmp(method, "device.frame") != 0)
        return;
    if (cli->json)
        print_json(params);
    else
        show_frame(params);
}

bool run_trace(struct cli *cli)
{
    json_t *params = json_pack("{ss sb}", "device", cli->arguments[0], "follow",
                               option_given(&cli->options, OPTION_FOLLOW));
    return cli_follow(cli, "device.trace", params, take_history, take_notification);
}
