/* The typed calls. A NULL from any step of packing runs through to client_call(), which refuses. */
#include "client/client.h"

/* Takes both, and returns `object`. */
static json_t *with(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) == 0)
        return object;
    json_decref(object);
    return NULL;
}

static json_t *with_time(json_t *params, const char *key, int milliseconds)
{
    return milliseconds == FTD_DEFAULT ? params : with(params, key, json_integer(milliseconds));
}

static json_t *with_values(json_t *params, const struct ftd_value *values, size_t count)
{
    json_t *object = json_object();
    for (size_t i = 0; i < count; i++)
        object = with(object, values[i].channel, json_integer(values[i].value));
    return with(params, "values", object);
}

static json_t *with_until(json_t *params, const struct ftd_condition *until, int timeout_ms)
{
    json_t *condition = json_pack("{ss ss sI}", "channel", until->channel, "op", until->op, "value",
                                  (json_int_t)until->value);
    if (until->device)
        condition = with(condition, "device", json_string(until->device));
    return with_time(with(params, "until", condition), "timeout_ms", timeout_ms);
}

json_t *client_with_channels(json_t *params, const char *const *channels)
{
    if (!channels)
        return params;
    json_t *names = json_array();
    for (; names && *channels; channels++) {
        if (json_array_append_new(names, json_string(*channels)) < 0) {
            json_decref(names);
            names = NULL;
        }
    }
    return with(params, "channels", names);
}

static json_t *on_device(const char *device)
{
    return json_pack("{ss}", "device", device);
}

static json_t *on_channel(const char *device, const char *channel)
{
    return json_pack("{ss s[s]}", "device", device, "channels", channel);
}

int64_t client_channel_value(const json_t *value)
{
    return json_is_integer(value) ? json_integer_value(value) : FTD_UNKNOWN;
}

int ftd_get(struct ftd *ftd, const char *device, const char *channel, int64_t *value)
{
    json_t *result = NULL;
    int status = client_call(ftd, "io.get", on_channel(device, channel), &result);
    /* The one value is under the channel's own name, whatever alias or letter case was used. */
    void *only = json_object_iter(json_object_get(result, "values"));
    *value = client_channel_value(json_object_iter_value(only));
    json_decref(result);
    return status;
}

int ftd_set(struct ftd *ftd, const char *device, const char *channel, int64_t value)
{
    return ftd_set_many(ftd, device, &(struct ftd_value){channel, value}, 1, FTD_DEFAULT, 0);
}

int ftd_set_many(struct ftd *ftd, const char *device, const struct ftd_value *values, size_t count,
                 int ttl_ms, unsigned flags)
{
    if (flags & ~(unsigned)(FTD_SET_CONFIRM | FTD_SET_LATCH))
        return client_fail(ftd, FTD_ERROR_INVALID_PARAMS, "%#x is not made of FTD_SET_ flags",
                           flags);
    json_t *params = with_time(with_values(on_device(device), values, count), "ttl_ms", ttl_ms);
    if (flags & FTD_SET_CONFIRM)
        params = with(params, "confirm", json_true());
    if (flags & FTD_SET_LATCH)
        params = with(params, "latch", json_true());
    return client_call(ftd, "io.set", params, NULL);
}

int ftd_renew(struct ftd *ftd, const char *device)
{
    return client_call(ftd, "io.renew", on_device(device), NULL);
}

int ftd_release(struct ftd *ftd, const char *device, const char *const *channels)
{
    json_t *result = NULL;
    json_t *params = client_with_channels(on_device(device), channels);
    int status = client_call(ftd, "io.release", params, &result);
    const char *kept = json_string_value(json_array_get(json_object_get(result, "kept"), 0));
    if (channels && kept)
        status = client_fail(ftd, FTD_ERROR_BUSY, "another client keeps %s of %s", kept, device);
    json_decref(result);
    return status;
}

int ftd_run(struct ftd *ftd, const char *device, const struct ftd_value *values, size_t count,
            const struct ftd_condition *until, int timeout_ms)
{
    json_t *params = with_until(with_values(on_device(device), values, count), until, timeout_ms);
    return client_call(ftd, "io.run", params, NULL);
}

int ftd_wait(struct ftd *ftd, const char *device, const struct ftd_condition *until, int timeout_ms)
{
    return client_call(ftd, "io.wait", with_until(on_device(device), until, timeout_ms), NULL);
}

int ftd_set_mode(struct ftd *ftd, const char *device, const char *channel, const char *mode)
{
    json_t *params =
        json_pack("{ss s{s{ss}}}", "device", device, "channels", channel, "mode", mode);
    return client_call(ftd, "io.configure", params, NULL);
}

int ftd_reset(struct ftd *ftd, const char *device, const char *counter)
{
    return client_call(ftd, "io.reset", on_channel(device, counter), NULL);
}
