/* Keeps top's picture of the daemon fresh, and its leases alive. */
#include <string.h>
#include <sys/param.h>

#include "base/memory.h"
#include "base/text.h"
#include "cli/lease.h"
#include "cli/top/top.h"

#define REFRESH_PERIOD MSEC(500) /* no event tells of owners and rates */
#define SAMPLE_PERIOD MSEC(200)

enum { UPDATE_INTERVAL_MS = 50 };

static void replace(json_t **slot, json_t *value)
{
    json_decref(*slot);
    *slot = value;
}

bool top_absorb_failure(struct top *top)
{
    struct cli *cli = top->cli;
    if (cli->status == EXIT_NO_DAEMON || cli->signal)
        return false;
    if (cli->status != EXIT_DONE)
        text_copy(top->message, sizeof top->message, cli->message);
    cli_forget_failure(cli);
    return true;
}

/* Asks something that the daemon answers at once. A key's call may fail meanwhile. */
static json_t *ask(struct top *top, const char *method, json_t *params)
{
    struct cli *cli = top->cli;
    if (!top_absorb_failure(top)) {
        json_decref(params);
        return NULL;
    }
    cli_begin(cli, method, params);
    while (top_absorb_failure(top) && cli->awaited)
        cli_turn(cli, NEVER, -1);
    return json_incref(cli->result);
}

static void forget_outputs(struct top *top, const json_t *ended)
{
    size_t i;
    json_t *name;
    json_array_foreach(json_object_get(ended, "channels"), i, name) {
        if (json_is_string(name) && strcmp(text_at(ended, "device"), top->device) == 0)
            json_object_del(top->driven, json_string_value(name));
    }
    lease_report_end(top->cli, ended);
}

void top_take_notification(struct cli *cli, const char *method, json_t *params)
{
    struct top *top = cli->context;
    if (strcmp(method, "io.update") == 0) {
        if (integer_at(params, "subscription") == top->subscription)
            json_object_update(top->values, json_object_get(params, "values"));
    } else if (strcmp(method, "lease.ended") == 0) {
        forget_outputs(top, params);
    } else if (strcmp(method, "estop.changed") == 0) {
        top->estop = flag_at(params, "estop");
        text_copy(top->estop_reason, sizeof top->estop_reason, text_at(params, "reason"));
    } else if (strcmp(method, "device.changed") == 0) {
        top->stale |= strcmp(text_at(params, "device"), top->device) == 0;
        top->next_refresh = 0;
    }
}

int top_device_index(const struct top *top)
{
    for (size_t i = 0; i < json_array_size(top->devices); i++) {
        if (strcmp(text_at(json_array_get(top->devices, i), "name"), top->device) == 0)
            return (int)i;
    }
    return -1;
}

int top_first_device(const struct top *top)
{
    return MAX(0, top_device_index(top) - DEVICE_ROWS + 1);
}

static void take_release(void *context, int64_t call, int status, const char *result)
{
    (void)call, (void)result;
    cli_check(context, status);
}

void top_show_device(struct top *top, const char *name)
{
    if (json_object_size(top->driven) > 0)
        cli_start(top->cli, "io.release", lease_params(top->device, top->driven), take_release);
    text_copy(top->device, sizeof top->device, name);
    replace(&top->description, NULL);
    replace(&top->channels, NULL);
    replace(&top->values, json_object());
    replace(&top->history, json_object());
    replace(&top->driven, json_object());
    top->cursor = top->scroll = 0;
    top->stale = true;
    top->next_refresh = 0;
}

static void refresh_devices(struct top *top)
{
    json_auto_t *list = ask(top, "device.list", json_object());
    replace(&top->devices, json_incref(json_object_get(list, "devices")));
    if (list && top_device_index(top) < 0)
        top_show_device(top, text_at(json_array_get(top->devices, 0), "name"));

    replace(&top->rates, json_object());
    int first = top_first_device(top);
    for (int i = first; i < MIN(first + DEVICE_ROWS, (int)json_array_size(top->devices)); i++) {
        const char *name = text_at(json_array_get(top->devices, i), "name");
        json_auto_t *stats = ask(top, "device.stats", on_device(name));
        json_object_set(top->rates, name, json_object_get(stats, "rate_hz"));
    }
}

static void refresh_channels(struct top *top)
{
    replace(&top->description, ask(top, "device.describe", on_device(top->device)));
    replace(&top->channels, must(json_array()));
    size_t i, outputs = 0;
    json_t *channel;
    json_array_foreach(json_object_get(top->description, "channels"), i, channel)
        json_array_insert(top->channels, is_output(channel) ? outputs++ : i, channel);
    top->cursor = MAX(0, MIN(top->cursor, (int)json_array_size(top->channels) - 1));
}

static void take_snapshot(struct cli *cli, json_t *snapshot)
{
    struct top *top = cli->context;
    top->subscription = integer_at(snapshot, "subscription");
    replace(&top->values, json_copy(json_object_get(snapshot, "values")));
}

static void subscribe_anew(struct top *top)
{
    if (top->subscription)
        cli_start(top->cli, "io.unsubscribe",
                  json_pack("{sI}", "subscription", (json_int_t)top->subscription), NULL);
    top->subscription = 0;
    top->stale = false;
    json_object_clear(top->values);
    top->cli->on_result = take_snapshot;
    json_decref(
        ask(top, "io.subscribe",
            json_pack("{ss si}", "device", top->device, "interval_ms", UPDATE_INTERVAL_MS)));
    top->cli->on_result = NULL;
}

static void take_samples(struct top *top)
{
    const char *name;
    json_t *value;
    json_object_foreach(top->values, name, value) {
        if (!json_object_get(top->history, name))
            json_object_set_new(top->history, name, json_array());
        json_t *samples = json_object_get(top->history, name);
        json_array_append(samples, value);
        if (json_array_size(samples) > HISTORY_LENGTH)
            json_array_remove(samples, 0);
    }
}

static bool is_due(usec_t *next, usec_t period)
{
    usec_t now = clock_now();
    if (now < *next)
        return false;
    *next = now + period;
    return true;
}

usec_t top_keep_up(struct top *top)
{
    /* A renewal that comes too late is refused, and lease.ended has then said why. */
    bool driving = json_object_size(top->driven) > 0;
    if (driving && is_due(&top->next_renewal, lease_renewal_period(top->cli, top->description)))
        cli_start(top->cli, "io.renew", on_device(top->device), NULL);
    if (is_due(&top->next_refresh, REFRESH_PERIOD)) {
        refresh_devices(top);
        if (*top->device)
            refresh_channels(top);
        else
            top->next_refresh = clock_now() + REFRESH_PERIOD;
        if (*top->device && top->stale)
            subscribe_anew(top);
    }
    if (is_due(&top->next_sample, SAMPLE_PERIOD))
        take_samples(top);
    return earlier(earlier(top->next_refresh, top->next_sample),
                   driving ? top->next_renewal : NEVER);
}

void top_free(struct top *top)
{
    json_t *held[] = {top->devices, top->rates,   top->description, top->channels,
                      top->values,  top->history, top->driven};
    for (size_t i = 0; i < COUNT_OF(held); i++)
        json_decref(held[i]);
}
