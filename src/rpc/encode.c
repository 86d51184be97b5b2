#include "rpc/encode.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"

char *encode_integer(char *out, int64_t value)
{
    char digits[ENCODED_INTEGER_SIZE];
    size_t count = 0;
    uint64_t size = value < 0 ? -(uint64_t)value : (uint64_t)value;
    if (value < 0)
        *out++ = '-';
    do {
        digits[count++] = (char)('0' + size % 10);
        size /= 10;
    } while (size > 0);
    while (count > 0)
        *out++ = digits[--count];
    return out;
}

static void add(struct direct_text *out, const char *text)
{
    out->end = stpcpy(out->end, text);
}

static void add_name(struct direct_text *out, const char *name)
{
    add(out, out->end[-1] == '{' ? "\"" : ",\"");
    add(out, name);
    add(out, "\":");
}

void direct_add_integer(struct direct_text *out, const char *name, int64_t value)
{
    add_name(out, name);
    if (value == VALUE_UNKNOWN)
        add(out, "null");
    else
        out->end = encode_integer(out->end, value);
}

void direct_add_true(struct direct_text *out, const char *name)
{
    add_name(out, name);
    add(out, "true");
}

void direct_add_string(struct direct_text *out, const char *name, const char *text)
{
    add_name(out, name);
    add(out, "\"");
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            *out->end++ = '\\';
        *out->end++ = *text;
    }
    add(out, "\"");
}

static void open_object(struct direct_text *out)
{
    out->end = out->text;
    add(out, "{");
}

void direct_frame(struct direct_text *out, const struct trace_frame *frame,
                  enum trace_direction direction)
{
    static const char *const directions[] = {"out", "in", "event"};
    bool event = direction == TRACE_EVENT;
    size_t size = event ? 0 : frame->size;
    open_object(out);
    direct_add_integer(out, "time_us", frame->time);
    direct_add_string(out, "direction", directions[direction]);
    add(out, ",\"hex\":\"");
    text_hex(out->end, 2 * size + 1, frame->bytes, size, "");
    out->end += 2 * size;
    add(out, "\"");
    direct_add_string(out, "note", event ? (const char *)frame->bytes : frame->note);
}

static void open_values(struct direct_text *out, const char *device, uint64_t seq, usec_t time)
{
    open_object(out);
    direct_add_string(out, "device", device);
    direct_add_integer(out, "seq", (int64_t)seq);
    direct_add_integer(out, "time_us", time);
    add(out, ",\"values\":{");
}

void direct_snapshot(struct direct_text *out, const struct device *device,
                     const struct channel_set *channels)
{
    const struct link *link = device->link;
    open_values(out, link->name, link->stats.cycles, link->answered_at);
    CHANNELS_FOREACH(index, channels)
        direct_add_integer(out, channel_name(&link->channels[index]).text,
                           device_value(device, index));
    add(out, "}");
}

void direct_snapshot_copy(struct direct_text *out, const struct snapshot *snapshot)
{
    open_values(out, snapshot->device, snapshot->seq, snapshot->time);
    CHANNELS_FOREACH(index, &snapshot->channels)
        direct_add_integer(out, driver_channel_name(snapshot->driver, index).text,
                           snapshot->values[index]);
    add(out, "}");
}

void direct_snapshot_of_nulls(struct direct_text *out, const struct driver *driver,
                              const char *device, const struct channel_set *channels)
{
    open_values(out, device, 0, 0);
    CHANNELS_FOREACH(index, channels)
        direct_add_integer(out, driver_channel_name(driver, index).text, VALUE_UNKNOWN);
    add(out, "}");
}

size_t direct_close(struct direct_text *out)
{
    add(out, "}");
    return (size_t)(out->end - out->text);
}

json_t *encode_channel_names(const struct link *link, const struct channel_set *channels)
{
    json_t *names = must(json_array());
    CHANNELS_FOREACH(index, channels)
        json_array_append_new(names, json_string(channel_name(&link->channels[index]).text));
    return names;
}

json_t *encode_client(const struct client *client)
{
    return must(json_pack("{sI ss? si si}", "client", (json_int_t)client->id, "name",
                          client->name[0] ? client->name : NULL, "pid", client->pid, "priority",
                          client->priority));
}

json_t *encode_device(const struct device *device, const char *name_key)
{
    const struct device_config *config = &device->config;
    bool explained = device->reason[0] && !device->retiring;
    return must(json_pack("{ss ss ss ss ss?}", name_key, config->name, "driver",
                          config->driver->name, "port", device->path, "state",
                          device->retiring ? "removed" : device_state_names[device->state],
                          "reason", explained ? device->reason : NULL));
}
