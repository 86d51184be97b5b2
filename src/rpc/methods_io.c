/* The methods that read, set and configure channels. */
#include "base/memory.h"
#include "core/jobs.h"
#include "core/outputs.h"
#include "core/settings.h"
#include "drivers/lookup.h"
#include "rpc/encode.h"
#include "rpc/methods.h"
#include "rpc/params.h"

static bool io_get(struct request *request, const json_t *params, struct error *error)
{
    const struct link *link = request->device->link;
    const json_t *names = json_object_get(params, "channels");
    struct channel_set channels = link->listed;
    if (!device_check_online(request->device, error) ||
        (names && !params_read_channels(link, names, link_find_channel, &channels, error)))
        return false;
    struct direct_text out;
    direct_snapshot(&out, request->device, &channels);
    request_reply_text(request, out.text, direct_close(&out));
    return true;
}

static bool io_set(struct request *request, const json_t *params, struct error *error)
{
    struct assignment values[MAX_CHANNELS];
    struct output_request set = {
        .device = request->device,
        .values = values,
        .count = params_read_values(request->device->link, json_object_get(params, "values"),
                                    values, error),
        .ttl = MSEC(param_integer(params, "ttl_ms", 0)),
        .latch = param_boolean(params, "latch"),
        .confirm = param_boolean(params, "confirm"),
    };
    return set.count > 0 && outputs_set(request->peer->client, &set, request, error);
}

static void reply_set(struct request *request, const struct call *call)
{
    json_int_t ttl_ms = call->shortened_ttl / MSEC(1);
    request_reply(request, ttl_ms ? must(json_pack("{sI}", "ttl_ms", ttl_ms)) : NULL);
}

static bool io_renew(struct request *request, const json_t *params, struct error *error)
{
    (void)params;
    if (!outputs_renew(request->peer->client, request->device, error))
        return false;
    request_reply(request, NULL);
    return true;
}

static bool io_release(struct request *request, const json_t *params, struct error *error)
{
    const json_t *names = json_object_get(params, "channels");
    struct channel_set channels;
    return params_read_channels(request->device->link, names, link_find_output, &channels, error) &&
           outputs_release(request->peer->client, request->device, names ? &channels : NULL,
                           request, error);
}

static void reply_release(struct request *request, const struct call *call)
{
    json_t *kept = encode_channel_names(call->device->link, &call->kept);
    request_reply(request, must(json_pack("{so}", "kept", kept)));
}

static const struct param settings_members[] = {
    {"mode", PARAM_STRING},
    {"invert", PARAM_BOOLEAN},
    {"threshold", PARAM_INTEGER, .nullable = true, .min = INT64_MIN, .max = INT64_MAX},
    {0},
};

/* An input's other settings belong to its mode, so a new mode starts afresh, or as configured. */
static bool read_mode(const struct device *device, const char *name, struct settings_change *change,
                      struct error *error)
{
    const struct channel *channel = &device->link->channels[change->channel];
    int mode = channel_find_mode(channel, name, error);
    if (mode < 0 || mode == change->settings.mode)
        return mode >= 0;
    change->settings = device_config_settings(&device->config, change->channel);
    if (change->settings.mode != mode && !channel_is_output(channel))
        change->settings = (struct channel_settings){0};
    change->settings.mode = (uint8_t)mode;
    return true;
}

static bool read_input_settings(const struct channel *channel, const json_t *object,
                                struct channel_settings *settings, struct error *error)
{
    const json_t *invert = json_object_get(object, "invert");
    const json_t *threshold = json_object_get(object, "threshold");
    int64_t level = param_integer(object, "threshold", 0);
    if ((invert || threshold) && channel_is_output(channel))
        return refuse(
            error, ERROR_INVALID,
            "Only the mode of %s can change at run time; the rest is in the configuration",
            channel_name(channel).text);
    if ((json_is_true(invert) && !channel_check_invert(channel, settings, error)) ||
        (json_is_number(threshold) && !channel_check_threshold(channel, settings, level, error)))
        return false;
    settings->invert = invert ? json_is_true(invert) : settings->invert;
    settings->threshold = threshold ? (int32_t)level : settings->threshold;
    return true;
}

static bool read_change(const struct device *device, const char *name, const json_t *object,
                        struct settings_change *change, struct error *error)
{
    const struct link *link = device->link;
    int index = link_find_possible(link, name, error);
    if (index < 0)
        return false;
    if (!channels_have(&link->present, index))
        return refuse(error, ERROR_INVALID, "%s has no %s at present", link->name,
                      channel_name(&link->channels[index]).text);
    if (!json_is_object(object))
        return refuse(error, ERROR_INVALID,
                      "The settings of %s are an object, as in {\"mode\": ...}", name);
    change->channel = link->channels[index].spec->pair ? link->channels[index].pair : index;
    const struct channel *channel = &link->channels[change->channel];
    const char *mode = param_text(object, "mode", NULL);
    change->settings = channel->settings;
    return params_check_members(name, settings_members, object, error) &&
           (!mode || read_mode(device, mode, change, error)) &&
           read_input_settings(channel, object, &change->settings, error);
}

static bool io_configure(struct request *request, const json_t *params, struct error *error)
{
    struct device *device = request->device;
    struct settings_change changes[MAX_CHANNELS];
    struct channel_set seen = {0};
    size_t count = 0;
    const char *name;
    const json_t *object;
    if (!device_check_online(device, error))
        return false;
    json_object_foreach(json_object_get(params, "channels"), name, object) {
        struct settings_change change;
        if (!read_change(device, name, object, &change, error))
            return false;
        if (channels_have(&seen, change.channel))
            return refuse(error, ERROR_INVALID, "%s is given twice",
                          channel_name(&device->link->channels[change.channel]).text);
        channels_add(&seen, change.channel);
        changes[count++] = change;
    }
    return settings_apply(request->peer->client, device, changes, count, request, error);
}

static int find_counter(const struct link *link, const char *name, struct error *error)
{
    int index = link_find_channel(link, name, error);
    if (index < 0 || link->channels[index].spec->kind == CHANNEL_COUNTER)
        return index;
    error_set(error, ERROR_INVALID, "%s is not a counter",
              channel_name(&link->channels[index]).text);
    return -1;
}

static bool io_reset(struct request *request, const json_t *params, struct error *error)
{
    struct channel_set counters;
    if (!params_read_channels(request->device->link, json_object_get(params, "channels"),
                              find_counter, &counters, error))
        return false;
    if (channels_empty(&counters))
        return refuse(error, ERROR_INVALID, "channels must name a counter, as in [\"C1\"]");
    struct job *job = job_create(sizeof *job, JOB_RESET_COUNTERS, 0);
    job->counters = counters;
    if (jobs_submit(request->peer->client, request->device, job, request, error))
        return true;
    job_destroy(job);
    return false;
}

const struct method io_methods[] = {
    {{"io.get", "Read channels as of the last exchange.",
      PARAMS(DEVICE_PARAM, {"channels", PARAM_NAMES, "Which; all by default."}),
      RESULT(SNAPSHOT_FIELDS)},
     io_get},
    {{"io.set", "Set outputs, all or none, and lease them to this connection.",
      PARAMS(DEVICE_PARAM,
             {"values", PARAM_OBJECT,
              "For each output an integer, true, false, or a share of its limit like \"-50%\".",
              .required = true},
             {"ttl_ms", PARAM_INTEGER, "End the lease unless it is renewed or set again in time.",
              .min = 1, .max = MAX_MILLISECONDS},
             {"latch", PARAM_BOOLEAN, "Leave the values in place with no owner."},
             {"confirm", PARAM_BOOLEAN, "Reply only once the controller has answered."}),
      RESULT({"ttl_ms", "integer", "Only if a shorter ttl applies than the one asked for."})},
     io_set,
     reply_set},
    {{"io.renew", "Restart the ttl of this connection's leases on a device.", PARAMS(DEVICE_PARAM)},
     io_renew},
    {{"io.release", "Make this connection's outputs and latched ones safe, and await confirmation.",
      PARAMS(DEVICE_PARAM, {"channels", PARAM_NAMES,
                            "Which, along with any set in the same call; all by default."}),
      RESULT({"kept", "array", "The outputs that other clients own, which stay as they are."})},
     io_release,
     reply_release,
     .stops = true},
    {{"io.configure", "Change channels' settings, and await the end of their settling time.",
      PARAMS(DEVICE_PARAM,
             {"channels", PARAM_OBJECT,
              "For each channel an object with any of mode, invert and threshold (null for the "
              "default).",
              .required = true})},
     io_configure},
    {{"io.reset", "Reset counters, and reply once they have been zeroed.",
      PARAMS(DEVICE_PARAM, {"channels", PARAM_NAMES, "The counters.", .required = true})},
     io_reset},
    {{0}},
};
