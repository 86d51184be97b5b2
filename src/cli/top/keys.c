/* What top's keys do. None waits for its answer, so the space bar always gets through. */
#include <curses.h>
#include <string.h>
#include <sys/param.h>

#include "base/text.h"
#include "cli/lease.h"
#include "cli/print.h"
#include "cli/top/top.h"

enum { STEPS = 8, PAGE = 10 };

static void take_answer(void *context, int64_t call, int status, const char *text)
{
    (void)call;
    struct cli *cli = context;
    struct top *top = cli->context;
    top->next_refresh = 0;
    if (!cli_check(cli, status))
        return;
    json_auto_t *result = parse_json(text);
    if (*phrase_at(result, "unconfirmed").text)
        cli_fail(cli, EXIT_REFUSED, "NOT CONFIRMED, may still be moving: %s",
                 phrase_at(result, "unconfirmed").text);
    if (*phrase_at(result, "kept").text)
        cli_fail(cli, EXIT_REFUSED, "another client keeps %s; the space bar stops everything",
                 phrase_at(result, "kept").text);
}

static void request(struct top *top, const char *method, json_t *params)
{
    cli_start(top->cli, method, params, take_answer);
}

static void request_on(struct top *top, const char *method, const char *channel)
{
    request(top, method, json_pack("{ss s[s]}", "device", top->device, "channels", channel));
}

static void tell(struct top *top, const char *message)
{
    text_copy(top->message, sizeof top->message, message);
}

static void stop_output(struct top *top, const json_t *channel)
{
    if (!is_output(channel))
        return;
    json_object_del(top->driven, text_at(channel, "name"));
    request_on(top, "io.release", text_at(channel, "name"));
}

/* A refused step must not count, or the first one allowed would be a leap. */
static void take_step_answer(void *context, int64_t call, int status, const char *text)
{
    struct cli *cli = context;
    struct top *top = cli->context;
    const char *name;
    json_t *step;
    void *next;
    json_object_foreach_safe(top->driven, next, name, step) {
        if (integer_at(step, "call") != call)
            continue;
        if (status == FTD_OK)
            json_object_set(step, "accepted", json_object_get(step, "asked"));
        else if (json_object_get(step, "accepted"))
            json_object_set(step, "asked", json_object_get(step, "accepted"));
        else
            json_object_del(top->driven, name);
    }
    take_answer(context, call, status, text);
}

/* Keeps to multiples of the step, which the limit need not be, so that 0 is never jumped over. */
static json_int_t stepped(const json_t *channel, int64_t from, int direction)
{
    int64_t limit = integer_at(channel, "limit");
    int64_t size = MAX(1, (limit + STEPS - 1) / STEPS);
    int64_t steps = (from + (from < 0 ? 1 - size : size - 1)) / size + direction;
    return MAX(integer_at(channel, "min") < 0 ? -limit : 0, MIN(steps * size, limit));
}

static void step_output(struct top *top, const json_t *channel, int direction)
{
    if (!is_output(channel)) {
        tell(top, "Left and Right drive an output, and this is an input");
        return;
    }
    const char *name = text_at(channel, "name");
    const json_t *last = json_object_get(top->driven, name);
    json_int_t value = stepped(channel, integer_at(last, "asked"), direction);
    json_int_t ttl_ms = lease_ttl(top->cli) / MSEC(1);
    json_t *params =
        json_pack("{ss s{sI} sI}", "device", top->device, "values", name, value, "ttl_ms", ttl_ms);
    json_int_t call = cli_start(top->cli, "io.set", params, take_step_answer);
    json_t *step = json_pack("{sI sI sO*}", "call", call, "asked", value, "accepted",
                             json_object_get(last, "accepted"));
    json_object_set_new(top->driven, name, step);
}

static void next_mode(struct top *top, const json_t *channel)
{
    const json_t *modes = json_object_get(channel, "modes");
    size_t count = json_array_size(modes), at = 0;
    if (count < 2) {
        tell(top, "this channel has no other mode");
        return;
    }
    while (at < count && !json_equal(json_array_get(modes, at), json_object_get(channel, "mode")))
        at++;
    const char *name = text_at(channel, "name");
    json_object_del(top->history, name);
    request(top, "io.configure",
            json_pack("{ss s{s{sO}}}", "device", top->device, "channels", name, "mode",
                      json_array_get(modes, (at + 1) % count)));
}

static void next_device(struct top *top, int direction)
{
    int count = (int)json_array_size(top->devices);
    if (count < 2)
        return;
    int index = (top_device_index(top) + direction + count) % count;
    top_show_device(top, text_at(json_array_get(top->devices, index), "name"));
}

static void move_cursor(struct top *top, int rows)
{
    top->cursor = MAX(0, MIN(top->cursor + rows, (int)json_array_size(top->channels) - 1));
}

static void take_channel_key(struct top *top, int key, const json_t *channel)
{
    if (key == KEY_RIGHT || key == '+' || key == 'l')
        step_output(top, channel, 1);
    else if (key == KEY_LEFT || key == '-' || key == 'h')
        step_output(top, channel, -1);
    else if (key == 'm')
        next_mode(top, channel);
    else if (key == 'r')
        request_on(top, "io.reset", text_at(channel, "name"));
}

void top_take_key(struct top *top, int key, bool after_hang)
{
    const json_t *channel = json_array_get(top->channels, top->cursor);
    if (key != KEY_RESIZE)
        tell(top, "");
    if (key == ' ')
        request(top, "estop.engage", json_pack("{ss}", "reason", "space bar in ftcli top"));
    else if (key == 'q')
        top->quit = true;
    else if (key == '0')
        stop_output(top, channel);
    else if (key == '\t' || key == KEY_BTAB)
        next_device(top, key == '\t' ? 1 : -1);
    else if (key == KEY_DOWN || key == 'j' || key == KEY_NPAGE)
        move_cursor(top, key == KEY_NPAGE ? PAGE : 1);
    else if (key == KEY_UP || key == 'k' || key == KEY_PPAGE)
        move_cursor(top, key == KEY_PPAGE ? -PAGE : -1);
    else if (after_hang && key != KEY_RESIZE)
        tell(top, "keys typed while top was not running were ignored");
    else if (key == 'C')
        request(top, "estop.clear", json_object());
    else if (channel)
        take_channel_key(top, key, channel);
}
