/* The methods that follow channels over time: runs, waits and subscriptions. */
#include <inttypes.h>
#include <strings.h>

#include "core/subscription.h"
#include "core/watch.h"
#include "drivers/lookup.h"
#include "rpc/encode.h"
#include "rpc/methods.h"
#include "rpc/params.h"

enum { RUN_TIMEOUT_MS = 30 * 1000 };

static bool io_run(struct request *request, const json_t *params, struct error *error)
{
    struct device *device = request->device;
    struct assignment values[MAX_CHANNELS];
    struct output_request run = {.device = device, .values = values};
    struct condition until;
    run.count = params_read_values(device->link, json_object_get(params, "values"), values, error);
    return run.count > 0 &&
           params_read_condition(device, json_object_get(params, "until"), &until, error) &&
           watch_run(request->peer->client, &run, &until,
                     MSEC(param_integer(params, "timeout_ms", RUN_TIMEOUT_MS)), request, error);
}

static bool io_wait(struct request *request, const json_t *params, struct error *error)
{
    struct condition until;
    return params_read_condition(request->device, json_object_get(params, "until"), &until,
                                 error) &&
           watch_wait(request->peer->client, &until, MSEC(param_integer(params, "timeout_ms", 0)),
                      request, error);
}

static void reply_snapshot(struct request *request, const struct call *call)
{
    struct direct_text out;
    direct_snapshot_copy(&out, call->snapshot);
    request_reply_text(request, out.text, direct_close(&out));
}

static bool io_subscribe(struct request *request, const json_t *params, struct error *error)
{
    struct device *device = request->device;
    const json_t *names = json_object_get(params, "channels");
    struct subscription_request wanted = {
        .kind = strcasecmp(param_text(params, "on", ""), "cycle") == 0 ? ON_CYCLE : ON_CHANGE,
        .all = !names,
        .interval = MSEC(param_integer(params, "interval_ms", 0)),
    };
    if (!params_read_channels(device->link, names, link_find_shown, &wanted.channels, error))
        return false;
    struct subscription *subscription =
        subscription_create(request->peer->client, device, &wanted, error);
    if (!subscription)
        return false;
    struct channel_set channels = subscription_channels(subscription);
    struct direct_text out;
    direct_snapshot(&out, device, &channels);
    direct_add_integer(&out, "subscription", subscription->id);
    request_reply_text(request, out.text, direct_close(&out));
    return true;
}

static bool io_unsubscribe(struct request *request, const json_t *params, struct error *error)
{
    int64_t id = param_integer(params, "subscription", 0);
    struct subscription *subscription = subscription_find(request->peer->client, id);
    if (!subscription)
        return refuse(error, ERROR_INVALID, "This connection has no subscription %" PRId64, id);
    subscription_destroy(subscription);
    request_reply(request, NULL);
    return true;
}

const struct method watch_methods[] = {
    {{"io.run",
      "Drive outputs until a condition holds, then stop them and await confirmation. Nothing "
      "moves if it already holds, nor while it is unknown.",
      PARAMS(DEVICE_PARAM, {"values", PARAM_OBJECT, "As for io.set.", .required = true},
             {"until", PARAM_CONDITION, "When to stop.", .required = true},
             {"timeout_ms", PARAM_INTEGER, "Stop and fail after this long; 30 s by default.",
              .min = 1, .max = MAX_MILLISECONDS}),
      RESULT(SNAPSHOT_FIELDS)},
     io_run,
     reply_snapshot},
    {{"io.wait", "Wait until a condition holds, and give the readings that met it.",
      PARAMS(DEVICE_PARAM, {"until", PARAM_CONDITION, "What to wait for.", .required = true},
             {"timeout_ms", PARAM_INTEGER, "Fail after this long; never by default.", .min = 1,
              .max = MAX_MILLISECONDS}),
      RESULT(SNAPSHOT_FIELDS)},
     io_wait,
     reply_snapshot},
    {{"io.subscribe", "Get io.update notifications. The device need not be online.",
      PARAMS(DEVICE_PARAM, {"channels", PARAM_NAMES, "Which; all by default."},
             {"on", PARAM_STRING, "What has changed, the default; or everything, each cycle.",
              .choices = CHOICES("change", "cycle")},
             {"interval_ms", PARAM_INTEGER, "The least time between two updates.", .min = 0,
              .max = MAX_MILLISECONDS}),
      RESULT(SNAPSHOT_FIELDS, {"subscription", "integer", "Its number on this connection."})},
     io_subscribe},
    {{"io.unsubscribe", "End a subscription.",
      PARAMS({"subscription", PARAM_INTEGER, "Its number.", .required = true, .min = 1,
              .max = INT64_MAX})},
     io_unsubscribe},
    {{0}},
};
