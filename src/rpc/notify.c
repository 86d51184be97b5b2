#include "rpc/notify.h"

#include "base/memory.h"
#include "core/subscription.h"
#include "drivers/method.h"
#include "rpc/encode.h"
#include "rpc/methods.h"

static void on_call_done(struct client *client, const struct call *call)
{
    struct request *request = call->token;
    (void)client;
    if (call->error.kind)
        request_reply_error(request, &call->error);
    else if (request->method->reply)
        request->method->reply(request, call);
    else
        request_reply(request, NULL);
}

/* Progress that a client is too slow for is left out: the next report says more. */
static void on_call_progress(struct client *client, const struct call *call)
{
    struct peer *peer = client->owner;
    const struct request *request = call->token;
    const struct job_progress *progress = &call->job->progress;
    if (!request->id[0] || peer->blocked)
        return;
    peer_notify(peer, "call.progress",
                json_pack("{so ss sI sI}", "call", json_loads(request->id, JSON_DECODE_ANY, NULL),
                          "step", progress->step, "done", (json_int_t)progress->done, "total",
                          (json_int_t)progress->total));
}

static void on_lease_ended(struct client *client, const struct device *device,
                           const struct channel_set *channels, const char *reason)
{
    peer_notify(client->owner, "lease.ended",
                json_pack("{ss so ss}", "device", device->config.name, "channels",
                          encode_channel_names(device->link, channels), "reason", reason));
}

static void on_updates_ready(struct client *client)
{
    peer_wake(client->owner);
}

static void on_device_changed(struct client *client, const struct device *device)
{
    peer_notify(client->owner, "device.changed", encode_device(device, "device"));
}

static void on_estop_changed(struct client *client)
{
    const struct estop *estop = &client->hub->estop;
    peer_notify(client->owner, "estop.changed",
                json_pack("{sb ss?}", "estop", estop->engaged, "reason",
                          estop->engaged ? estop->reason : NULL));
}

static void on_driver_event(struct client *client, const struct device *device, const char *name,
                            const struct field *fields, size_t count)
{
    json_t *params = must(json_pack("{ss}", "device", device->config.name));
    for (const struct field *field = fields; field < fields + count; field++)
        json_object_set_new(params, field->name, field_to_json(field));
    peer_notify(client->owner, name, params);
}

const struct client_observer notify_observer = {
    .call_done = on_call_done,
    .call_progress = on_call_progress,
    .lease_ended = on_lease_ended,
    .updates_ready = on_updates_ready,
    .device_changed = on_device_changed,
    .estop_changed = on_estop_changed,
    .driver_event = on_driver_event,
};

static void send_values(struct peer *peer, const struct update *update)
{
    const struct subscription *subscription = update->subscription;
    struct direct_text out;
    if (subscription->device)
        direct_snapshot(&out, subscription->device, &update->channels);
    else
        direct_snapshot_of_nulls(&out, subscription->driver, subscription->device_name,
                                 &update->channels);
    direct_add_integer(&out, "subscription", subscription->id);
    if (update->skipped)
        direct_add_integer(&out, "skipped", (int64_t)update->skipped);
    if (!subscription->device)
        direct_add_true(&out, "ended");
    peer_notify_text(peer, "io.update", out.text, direct_close(&out));
}

static void send_frame(struct peer *peer, struct subscription *subscription)
{
    const struct trace *trace = &subscription->device->trace;
    enum trace_direction direction;
    const struct trace_frame *frame = trace_read(trace, subscription->next_frame, &direction);
    if (!frame)
        return;
    struct direct_text out;
    direct_frame(&out, frame, direction);
    direct_add_string(&out, "device", subscription->device_name);
    if (frame->number > subscription->next_frame)
        direct_add_integer(&out, "skipped", (int64_t)(frame->number - subscription->next_frame));
    peer_notify_text(peer, "device.frame", out.text, direct_close(&out));
    subscription->next_frame = frame->number + 1;
    if (subscription->next_frame < trace->count)
        subscription_wake(subscription);
}

void notify_next_update(struct peer *peer)
{
    struct update update;
    if (!subscription_take(peer->client, &update))
        return;
    struct subscription *subscription = update.subscription;
    if (subscription->request.kind == ON_FRAME && subscription->device)
        send_frame(peer, subscription);
    else
        send_values(peer, &update);
    if (!subscription->device)
        subscription_destroy(subscription);
}
