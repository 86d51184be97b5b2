/* What must hold on the stage whatever the controllers and the clients send. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "drivers/control.h"
#include "drivers/lookup.h"
#include "fuzz/stage.h"

/* The newest order for a channel that was given before `time`; off if there is none. */
static int64_t order_before(const struct stage_port *port, int channel, usec_t time)
{
    for (size_t i = port->order_count; i-- > 0;) {
        if (port->orders[i].channel == channel && port->orders[i].time < time)
            return port->orders[i].value;
    }
    return 0;
}

void stage_note_orders(struct stage_port *port, usec_t now)
{
    const struct link *link = port->holder->link;
    for (int i = 0; i < link->channel_count; i++) {
        if (!channel_is_output(&link->channels[i]))
            continue;
        int64_t value = link_output(link, i);
        if (value == port->ordered[i])
            continue;
        port->ordered[i] = value;
        port->orders = must_resize(port->orders, port->order_count + 1, sizeof *port->orders);
        port->orders[port->order_count++] = (struct order){now, i, value};
    }
}

/* An Intelligent Interface has one speed, and a ROBO Interface may lack its top one on O8. */
static bool obeys(const struct unit *unit, int64_t value, int64_t order)
{
    bool same_way = order != VALUE_UNKNOWN && order != 0 && (value > 0) == (order > 0);
    if (strcmp(unit->model->name, "intelligent") == 0)
        return same_way;
    return value == order || (strcmp(unit->model->name, "roboif") == 0 && same_way &&
                              llabs(order) == 8 && llabs(value) == 7);
}

static bool was_ordered(const struct stage_port *port, int channel, const struct record *change)
{
    bool ordered = obeys(port->unit, change->value, order_before(port, channel, change->sent_at));
    for (size_t i = 0; i < port->order_count; i++) {
        const struct order *order = &port->orders[i];
        ordered |= order->channel == channel && order->time == change->sent_at &&
                   obeys(port->unit, change->value, order->value);
    }
    return ordered;
}

/* Connecting completes a request that a pulled cable cut short: see docs/roboif.md. */
static bool ends_a_cut_request(const struct stage_port *port, int channel, int64_t value)
{
    const char *model = port->unit->model->name;
    if (!port->hang_ups || port->holder->link->state != LINK_CONNECTING ||
        (strcmp(model, "roboif") != 0 && strcmp(model, "intelligent") != 0))
        return false;
    for (size_t i = port->order_count; i-- > 0;) {
        if (port->orders[i].channel == channel && port->orders[i].value != 0)
            return (port->orders[i].value > 0) == (value > 0);
    }
    return false;
}

/* A motor that holds a position is told where it stands, which nobody has to ask for. */
static void check_change(const struct stage_port *port, const struct record *change)
{
    struct error error;
    const struct link *link = port->holder->link;
    struct slot_name name = slot_name(change->output);
    int index = link_find_shown(link, name.text, &error);
    if (index < 0 || (link->channels[index].holds && name.text[0] == 'M'))
        return;
    REQUIRE(was_ordered(port, index, change) || ends_a_cut_request(port, index, change->value),
            "%s went to %" PRId64 ", which nobody asked for", name.text, change->value);
}

void stage_check_controller(struct stage_port *port)
{
    const struct history *changes = &port->unit->changes;
    for (size_t i = changes->count; i-- > 0 && history_at(changes, i)->seq > port->judged;) {
        const struct record *change = history_at(changes, i);
        if (port->holder && change->sent_at && change->value != 0)
            check_change(port, change);
    }
    port->judged = port->unit->seq;
}

bool stage_is_still(const struct stage_port *port)
{
    for (size_t i = 0; i < port->unit->output_count; i++) {
        const struct slot *slot = &port->unit->outputs[i].slot;
        if (strchr("MO", slot->property->name[0]) && slot_number(slot) != 0)
            return false;
    }
    return true;
}

static void check_output(const struct device *device, int index)
{
    const struct channel *channel = &device->link->channels[index];
    if (channel->wanted == channel_safe_value(channel))
        return;
    const struct lease *lease = lease_of(device, index);
    REQUIRE(lease && !(lease->owner && lease->owner->ended), "%s is on with no owner",
            channel->spec->name);
    REQUIRE(device_is_online(device) && !device->hub->estop.engaged,
            "%s is on while offline or stopped", channel->spec->name);
    REQUIRE(llabs(channel->wanted) <= channel->limit, "%s is over its limit", channel->spec->name);
}

static void check_reading(const struct device *device, int index)
{
    const struct channel *channel = &device->link->channels[index];
    const struct mode *mode = channel_mode(channel);
    int64_t value = device_value(device, index);
    if (value == VALUE_UNKNOWN)
        return;
    REQUIRE(device_is_online(device), "%s is served while not online", channel->spec->name);
    REQUIRE(value >= mode->min && value <= mode->max, "%s reads %" PRId64, channel->spec->name,
            value);
    REQUIRE(channel_is_output(channel) || channel->expires + MSEC(1) > device->hub->now,
            "%s is stale", channel->spec->name);
}

void stage_check_device(const struct device *device)
{
    REQUIRE(device->state != DEVICE_OFFLINE || device->reason[0], "it is offline for no reason");
    CHANNELS_FOREACH(index, &device->link->listed) {
        check_reading(device, index);
        if (channel_is_output(&device->link->channels[index]))
            check_output(device, index);
    }
}

/* Only the output of a shell command and the text of a file have lines and tabs. */
static void check_text(const char *key, const char *text)
{
    bool has_lines = strcmp(key, "output") == 0 || strcmp(key, "text") == 0;
    char *copy = must_copy(text);
    for (char *at = copy; has_lines && (at = strpbrk(at, "\n\t"));)
        *at = ' ';
    REQUIRE(text_is_plain(key) && text_is_plain(copy), "\"%s\" is not plain: %s", key, text);
    free(copy);
}

/* A call's id is the client's own, and comes back as it is. */
static void check_texts(const char *key, json_t *json) /* NOLINT(misc-no-recursion) */
{
    const char *name;
    json_t *member;
    if (json_is_string(json) && strcmp(key, "id") != 0 && strcmp(key, "call") != 0)
        check_text(key, json_string_value(json));
    for (size_t i = 0; i < json_array_size(json); i++)
        check_texts(key, json_array_get(json, i));
    json_object_foreach(json, name, member)
        check_texts(name, member);
}

static bool is_message(json_t *message)
{
    const char *version = "", *text = "";
    json_t *id, *body;
    int code;
    bool fits =
        !json_unpack(message, "{ss so so!}", "jsonrpc", &version, "id", &id, "result", &body) ||
        !json_unpack(message, "{ss so s{si ss s{ss}}!}", "jsonrpc", &version, "id", &id, "error",
                     "code", &code, "message", &text, "data", "reason", &text) ||
        !json_unpack(message, "{ss ss s{}!}", "jsonrpc", &version, "method", &text, "params");
    return fits && strcmp(version, "2.0") == 0;
}

int stage_check_line(const char *line, size_t length)
{
    json_error_t error;
    json_t *json = json_loadb(line, length, JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL, &error);
    REQUIRE(json, "%s: %s", error.text, line);
    size_t batch = json_array_size(json);
    int replies = 0;
    for (size_t i = 0; i == 0 || i < batch; i++) {
        json_t *message = batch ? json_array_get(json, i) : json;
        REQUIRE(is_message(message), "this is no JSON-RPC message: %s", line);
        replies += json_object_get(message, "id") != NULL;
    }
    check_texts("", json);
    json_decref(json);
    return replies;
}
