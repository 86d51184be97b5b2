/* The commands that only look: list, status, describe, stats and get. */
#include <inttypes.h>
#include <string.h>

#include "base/text.h"
#include "cli/commands.h"
#include "cli/parse.h"
#include "cli/print.h"

static void show_list(json_t *result)
{
    const json_t *devices = json_object_get(result, "devices");
    if (json_array_size(devices) == 0) {
        print_line("No devices. Plug a controller in, or name its port in ftd.conf.");
        return;
    }
    struct table table = {0};
    TABLE_ROW(&table, "DEVICE", "DRIVER", "STATE", "PORT");
    size_t i;
    json_t *device;
    json_array_foreach(devices, i, device)
        TABLE_ROW(&table, text_at(device, "name"), text_at(device, "driver"),
                  text_at(device, "state"), text_at(device, "port"));
    table_print(&table);
    json_array_foreach(devices, i, device) {
        if (*text_at(device, "reason"))
            print_line("%s: %s", text_at(device, "name"), text_at(device, "reason"));
    }
}

bool run_list(struct cli *cli)
{
    return cli_show(cli, "device.list", json_object(), show_list);
}

static struct phrase leases_of(const json_t *client)
{
    struct phrase all = {""};
    size_t i;
    json_t *lease;
    json_array_foreach(json_object_get(client, "leases"), i, lease)
        text_format(all.text, sizeof all.text, "%s%s%s %s", all.text, i ? "; " : "",
                    text_at(lease, "device"), phrase_at(lease, "channels").text);
    return all;
}

static void show_status(json_t *status)
{
    int64_t seconds = integer_at(status, "uptime_us") / SEC(1);
    print_line("ftd %s, up %" PRId64 ":%02d:%02d", text_at(status, "version"), seconds / 3600,
               (int)(seconds / 60 % 60), (int)(seconds % 60));
    const char *reason = text_at(status, "estop_reason");
    print_line("emergency stop: %s%s%s", flag_at(status, "estop") ? "ENGAGED" : "clear",
               *reason ? ": " : "", reason);
    putchar('\n');

    struct table table = {0};
    TABLE_ROW(&table, "CLIENT", "NAME", "PID", "PRIORITY", "OUTPUTS");
    size_t i;
    json_t *client;
    json_array_foreach(json_object_get(status, "clients"), i, client)
        TABLE_ROW(&table, phrase_at(client, "client").text, text_at(client, "name"),
                  phrase_at(client, "pid").text, phrase_at(client, "priority").text,
                  leases_of(client).text);
    table_print(&table);
}

bool run_status(struct cli *cli)
{
    return cli_show(cli, "daemon.status", json_object(), show_status);
}

/* A row for each member that is text or a number. */
static void add_facts(struct table *table, const char *unit, json_t *object)
{
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value) {
        char name[64];
        text_format(name, sizeof name, "%s%s%s", unit, *unit ? "." : "", key);
        if (json_is_string(value) || json_is_number(value))
            TABLE_ROW(table, name, phrase_of(value).text);
    }
}

static struct phrase range_of(const json_t *channel)
{
    int64_t min = integer_at(channel, "min"), max = integer_at(channel, "max");
    if (json_object_get(channel, "limit")) {
        max = integer_at(channel, "limit");
        min = min < 0 ? -max : min;
    }
    struct phrase range = {""};
    const char *unit = text_at(channel, "unit");
    if (strcmp(text_at(channel, "kind"), "counter") != 0)
        text_format(range.text, sizeof range.text, "%" PRId64 "..%" PRId64 "%s%s", min, max,
                    *unit ? " " : "", unit);
    return range;
}

static struct phrase modes_of(const json_t *channel)
{
    char others[160] = "";
    size_t i;
    json_t *mode;
    json_array_foreach(json_object_get(channel, "modes"), i, mode) {
        if (!json_equal(mode, json_object_get(channel, "mode")))
            text_list_add(others, sizeof others, phrase_of(mode).text);
    }
    struct phrase modes;
    text_format(modes.text, sizeof modes.text, *others ? "%s%s (or %s)" : "%s%s%s",
                text_at(channel, "mode"), flag_at(channel, "invert") ? ", inverted" : "", others);
    return modes;
}

static void add_channel(struct table *table, const json_t *channel)
{
    char name[96];
    const char *alias = text_at(channel, "alias");
    text_format(name, sizeof name, *alias ? "%s (%s)" : "%s%s", text_at(channel, "name"), alias);
    TABLE_ROW(table, name, range_of(channel).text, phrase_of_owner(channel).text,
              modes_of(channel).text);
}

static void show_description(json_t *description)
{
    struct table table = {0};
    json_t *item, *info = json_object_get(description, "info");
    add_facts(&table, "", description);
    if (json_object_size(info) > 0)
        TABLE_ROW(&table, "");
    add_facts(&table, "", info);
    const char *unit;
    json_object_foreach(info, unit, item)
        add_facts(&table, unit, item);
    size_t i;
    json_array_foreach(json_object_get(description, "warnings"), i, item)
        TABLE_ROW(&table, "warning", phrase_of(item).text);
    table_print(&table);
    putchar('\n');

    TABLE_ROW(&table, "CHANNEL", "RANGE", "OWNER", "MODE");
    json_array_foreach(json_object_get(description, "channels"), i, item)
        add_channel(&table, item);
    table_print(&table);
}

bool run_describe(struct cli *cli)
{
    return cli_show(cli, "device.describe", on_device(cli->arguments[0]), show_description);
}

static void show_stats(json_t *stats)
{
    struct table counts = {0}, times = {0};
    TABLE_ROW(&times, "", "p50", "p90", "p99", "max");
    const char *key;
    json_t *value;
    json_object_foreach(stats, key, value) {
        struct phrase shown = phrase_of(value);
        if (json_is_real(value))
            text_format(shown.text, sizeof shown.text, "%.1f", json_real_value(value));
        if (json_is_object(value))
            TABLE_ROW(&times, key, phrase_at(value, "p50").text, phrase_at(value, "p90").text,
                      phrase_at(value, "p99").text, phrase_at(value, "max").text);
        else
            TABLE_ROW(&counts, key, shown.text);
    }
    table_print(&counts);
    putchar('\n');
    table_print(&times);
}

bool run_stats(struct cli *cli)
{
    return cli_show(cli, "device.stats", on_device(cli->arguments[0]), show_stats);
}

static void show_values(json_t *values, const json_t *description)
{
    struct table table = {0};
    const char *name;
    json_t *value;
    json_object_foreach(values, name, value) {
        const json_t *channel = described_channel(description, name);
        TABLE_ROW(&table, name, phrase_of_value(value, channel).text, text_at(channel, "alias"));
    }
    table_print(&table);
}

bool run_get(struct cli *cli)
{
    if (cli->json)
        return cli_show(cli, "io.get", device_and_channels(cli), NULL);
    json_auto_t *description = cli_call(cli, "device.describe", on_device(cli->arguments[0]));
    json_auto_t *snapshot = description ? cli_call(cli, "io.get", device_and_channels(cli)) : NULL;
    if (snapshot)
        show_values(json_object_get(snapshot, "values"), description);
    return snapshot != NULL;
}
