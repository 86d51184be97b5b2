/* The methods that tell about devices. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "core/keys.h"
#include "core/subscription.h"
#include "rpc/encode.h"
#include "rpc/methods.h"

enum { TRACE_FORMAT = 1 };

static bool device_list(struct request *request, const json_t *params, struct error *error)
{
    json_t *devices = must(json_array());
    const struct device *device;
    (void)params;
    (void)error;
    TAILQ_FOREACH(device, &request->peer->server->hub->devices, entry)
        json_array_append_new(devices, encode_device(device, "name"));
    request_reply(request, must(json_pack("{so}", "devices", devices)));
    return true;
}

static void add_members(json_t *object, json_t *members)
{
    json_object_update(object, must(members));
    json_decref(members);
}

static json_t *describe_channel(const struct device *device, int index)
{
    static const char *const kinds[] = {"input", "counter", "motor", "output"};
    const struct channel *channel = &device->link->channels[index];
    const struct channel *moded =
        channel->spec->pair ? &device->link->channels[channel->pair] : channel;
    const struct mode *range = channel_mode(channel);
    const struct lease *lease = lease_of(device, index);
    bool output = channel_is_output(channel);

    json_t *modes = must(json_array());
    for (const struct mode *mode = moded->spec->modes; mode->name; mode++)
        json_array_append_new(modes, json_string(mode->name));
    json_t *out = must(json_pack("{ss ss? ss ss sI sI ss? ss so sb so?}", "name",
                                 channel_name(channel).text, "alias", channel->alias, "direction",
                                 output ? "output" : "input", "kind", kinds[channel->spec->kind],
                                 "min", (json_int_t)range->min, "max", (json_int_t)range->max,
                                 "unit", range->unit, "mode", channel_mode(moded)->name, "modes",
                                 modes, "invert", channel->settings.invert, "owner",
                                 lease && lease->owner ? encode_client(lease->owner) : NULL));
    if (channel->settings.threshold)
        json_object_set_new(out, "threshold", json_integer(channel->settings.threshold));
    if (output)
        add_members(out, json_pack("{si sb sb ss* ss*}", "limit", channel->limit, "latched",
                                   lease && !lease->owner, "holds", channel->holds, "pair",
                                   moded != channel ? channel_name(moded).text : NULL, "refusal",
                                   channel->refusal));
    return out;
}

static json_t *describe_info(const struct link *link)
{
    json_t *all = must(json_object());
    for (size_t i = 0; i < link->info_count; i++) {
        const struct link_info *info = &link->info[i];
        char unit[16];
        text_format(unit, sizeof unit, "ext%d", info->unit);
        if (info->unit && !json_object_get(all, unit))
            json_object_set_new(all, unit, json_object());
        json_object_set_new(info->unit ? json_object_get(all, unit) : all, info->key,
                            json_string(info->text));
    }
    return all;
}

static bool device_describe(struct request *request, const json_t *params, struct error *error)
{
    const struct device *device = request->device;
    const struct link *link = device->link;
    json_t *warnings = must(json_array());
    json_t *channels = must(json_array());
    (void)params;
    (void)error;
    for (size_t i = 0; i < LINK_MAX_WARNINGS && link->warnings[i]; i++)
        json_array_append_new(warnings, json_string(link->warnings[i]));
    CHANNELS_FOREACH(index, &link->listed)
        json_array_append_new(channels, describe_channel(device, index));

    json_t *out = encode_device(device, "name");
    json_t *ttl = device->config.ttl ? json_integer(device->config.ttl / MSEC(1)) : NULL;
    add_members(out,
                json_pack("{so so sI sI so? so}", "info", describe_info(link), "warnings", warnings,
                          "period_us", (json_int_t)link->settings.period, "timeout_us",
                          (json_int_t)link->settings.timeout, "ttl_ms", ttl, "channels", channels));
    request_reply(request, out);
    return true;
}

static json_t *percentiles(const struct histogram *histogram)
{
    return json_pack("{sI sI sI sI}", "p50", (json_int_t)histogram_percentile(histogram, 50), "p90",
                     (json_int_t)histogram_percentile(histogram, 90), "p99",
                     (json_int_t)histogram_percentile(histogram, 99), "max",
                     (json_int_t)histogram->longest);
}

static bool device_stats(struct request *request, const json_t *params, struct error *error)
{
    const struct device *device = request->device;
    const struct link_stats *stats = &device->link->stats;
    json_int_t reconnects = device->connections ? (json_int_t)device->connections - 1 : 0;
    double rate = (double)(int64_t)(device_rate(device) * 10 + 0.5) / 10;
    (void)params;
    (void)error;
    request_reply(
        request,
        must(json_pack("{sI sI sI sI sI sf so so}", "cycles", (json_int_t)stats->cycles, "missed",
                       (json_int_t)stats->missed, "timeouts", (json_int_t)stats->timeouts,
                       "bad_replies", (json_int_t)stats->bad_replies, "reconnects", reconnects,
                       "rate_hz", rate, "lateness_us", percentiles(&stats->lateness),
                       "round_trip_us", percentiles(&stats->round_trip))));
    return true;
}

static void add_setting(void *settings, const char *key, const char *value)
{
    json_object_set_new(settings, key, json_string(value));
}

/* Replies with `head`, which it takes, and the frames as one more member. */
static void reply_with_frames(struct request *request, json_t *head, const struct trace *trace)
{
    struct evbuffer *text = must(evbuffer_new());
    char *members = must(json_dumps(must(head), JSON_COMPACT));
    evbuffer_add(text, members, strlen(members) - 1);
    evbuffer_add_printf(text, ",\"frames\":[");
    const struct trace_frame *frame;
    enum trace_direction direction;
    for (uint64_t from = 0; (frame = trace_read(trace, from, &direction));
         from = frame->number + 1) {
        struct direct_text out;
        direct_frame(&out, frame, direction);
        evbuffer_add(text, ",", from > 0);
        evbuffer_add(text, out.text, direct_close(&out));
    }
    evbuffer_add_printf(text, "]}");
    request_reply_text(request, (const char *)evbuffer_pullup(text, -1), evbuffer_get_length(text));
    evbuffer_free(text);
    free(members);
    json_decref(head);
}

static bool device_trace(struct request *request, const json_t *params, struct error *error)
{
    struct device *device = request->device;
    struct subscription_request following = {.kind = ON_FRAME};
    struct subscription *subscription = NULL;
    if (param_boolean(params, "follow")) {
        subscription = subscription_create(request->peer->client, device, &following, error);
        if (!subscription)
            return false;
    }
    json_t *settings = must(json_object());
    device_config_write(&device->config, add_setting, settings);
    reply_with_frames(request,
                      json_pack("{si ss ss so so*}", "format", TRACE_FORMAT, "device",
                                device->config.name, "driver", device->config.driver->name,
                                "settings", settings, "subscription",
                                subscription ? json_integer(subscription->id) : NULL),
                      &device->trace);
    return true;
}

const struct method device_methods[] = {
    {{"device.list", "List the devices.", NULL,
      RESULT({"devices", "array", "For each its name, driver, port, state and reason."})},
     device_list},
    {{"device.describe", "Tell what a device is, and which channels it has now.",
      PARAMS(DEVICE_PARAM),
      RESULT({"name", "string", "The device's name."}, {"driver", "string", "Its driver."},
             {"port", "string", "Its port, as configured."},
             {"state", "string", "One of connecting, online, paused and offline."},
             {"reason", "string|null", "Why it is not online, and the cure."},
             {"info", "object", "What the controller says of itself: model, firmware, serial."},
             {"warnings", "array", "Sentences on what is unsafe about it."},
             {"period_us", "integer", "The time between two exchanges."},
             {"timeout_us", "integer", "How long a reply may take."},
             {"ttl_ms", "integer|null", "The default and the ceiling for leases on its motors."},
             {"channels", "array",
              "For each its name, alias, direction, kind, min, max, unit, mode, modes, invert and "
              "owner; for an output also limit, latched and holds; and where they apply, "
              "threshold, pair and refusal."})},
     device_describe},
    {{"device.stats", "Tell how well a device's cycle runs.", PARAMS(DEVICE_PARAM),
      RESULT({"cycles", "integer", "Exchanges completed."},
             {"missed", "integer", "Ticks that passed with no exchange."},
             {"timeouts", "integer", "Requests that got no reply."},
             {"bad_replies", "integer", "Replies that were thrown away."},
             {"reconnects", "integer", "Connections after the first."},
             {"rate_hz", "number", "Exchanges a second, over the last one to two seconds."},
             {"lateness_us", "object", "From tick to request: p50, p90, p99 and max."},
             {"round_trip_us", "object", "From request to reply: p50, p90, p99 and max."})},
     device_stats},
    {{"device.trace", "Give the last 128 frames each way, and the events between them.",
      PARAMS(DEVICE_PARAM,
             {"follow", PARAM_BOOLEAN, "Send each later one as a device.frame notification."}),
      RESULT({"format", "integer", "The version of this layout: 1."},
             {"device", "string", "The device's name."}, {"driver", "string", "Its driver."},
             {"settings", "object", "Its configuration, as text."},
             {"frames", "array", "For each its time_us, direction (out, in, event), hex and note."},
             {"subscription", "integer", "With follow: what to give to io.unsubscribe."})},
     device_trace},
    {{0}},
};
