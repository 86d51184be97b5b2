/* Subscriptions, each with the whole state that its updates add up to. */
#include <stdlib.h>
#include <string.h>

#include "client/client.h"

static struct subscriber *find_subscriber(struct ftd *ftd, int64_t id)
{
    struct subscriber *subscriber;
    TAILQ_FOREACH(subscriber, &ftd->subscribers, entry) {
        if (subscriber->id == id)
            break;
    }
    return subscriber;
}

void client_drop_subscriber(struct ftd *ftd, struct subscriber *subscriber)
{
    TAILQ_REMOVE(&ftd->subscribers, subscriber, entry);
    json_decref(subscriber->state.values);
    free(subscriber);
}

/* The snapshot becomes the first update. Later ones may have come in the same read. */
static void queue_snapshot(struct ftd *ftd, json_t *snapshot)
{
    json_t *message = json_pack("{ss sO}", "method", "io.update", "params", snapshot);
    client_queue(ftd, 0, message);
    json_decref(message);
}

int ftd_subscribe(struct ftd *ftd, const char *device, const char *const *channels, unsigned flags,
                  ftd_update_handler *handler, void *context, int64_t *subscription)
{
    if (!handler || flags & ~(unsigned)FTD_SUBSCRIBE_EVERY_CYCLE)
        return client_fail(ftd, FTD_ERROR_INVALID_PARAMS,
                           "a subscription needs a handler, and only FTD_SUBSCRIBE_ flags");
    struct subscriber *subscriber = malloc(sizeof *subscriber);
    if (!subscriber)
        return client_out_of_memory(ftd);
    json_t *params = json_pack("{ss ss}", "device", device, "on", flags ? "cycle" : "change");
    json_t *snapshot = NULL;
    int status =
        client_call(ftd, "io.subscribe", client_with_channels(params, channels), &snapshot);
    if (status != FTD_OK) {
        free(subscriber);
        return status;
    }
    *subscriber = (struct subscriber){.id = member_integer(snapshot, "subscription"),
                                      .handler = handler,
                                      .context = context,
                                      .state.values = json_object()};
    TAILQ_INSERT_TAIL(&ftd->subscribers, subscriber, entry);
    if (subscription)
        *subscription = subscriber->id;
    queue_snapshot(ftd, snapshot);
    json_decref(snapshot);
    return FTD_OK;
}

int ftd_unsubscribe(struct ftd *ftd, int64_t subscription)
{
    struct subscriber *subscriber = find_subscriber(ftd, subscription);
    if (subscriber)
        client_drop_subscriber(ftd, subscriber);
    json_t *params = json_pack("{sI}", "subscription", (json_int_t)subscription);
    return client_call(ftd, "io.unsubscribe", params, NULL);
}

bool client_deliver_update(struct ftd *ftd, json_t *params)
{
    struct subscriber *subscriber = find_subscriber(ftd, member_integer(params, "subscription"));
    if (!subscriber)
        return false;
    /* Better no values than old ones passed off as new. */
    if (json_object_update(subscriber->state.values, json_object_get(params, "values")) < 0)
        json_object_clear(subscriber->state.values);
    subscriber->state.time_us = member_integer(params, "time_us");
    subscriber->state.skipped = member_integer(params, "skipped");

    /* The handler may unsubscribe and then go on reading its argument. */
    struct ftd_update update = subscriber->state;
    json_incref(update.values);
    subscriber->handler(subscriber->context, &update);
    json_decref(update.values);
    return true;
}

bool client_merge_update(struct ftd *ftd, json_t *params)
{
    const json_t *id = json_object_get(params, "subscription");
    for (size_t i = json_array_size(ftd->inbox); i-- > 0;) {
        json_t *older = json_object_get(json_array_get(ftd->inbox, i), "params");
        if (!json_equal(json_object_get(older, "subscription"), id))
            continue;
        int64_t skipped = member_integer(older, "skipped") + member_integer(params, "skipped") + 1;
        return json_object_update_recursive(older, params) == 0 &&
               json_object_set_new(older, "skipped", json_integer(skipped)) == 0;
    }
    return false;
}

int64_t ftd_update_value(const struct ftd_update *update, const char *channel)
{
    const char *name;
    json_t *value;
    json_object_foreach(update->values, name, value) {
        if (strcasecmp(name, channel) == 0)
            return client_channel_value(value);
    }
    return FTD_UNKNOWN;
}

int64_t ftd_update_time_us(const struct ftd_update *update)
{
    return update->time_us;
}

int64_t ftd_update_skipped(const struct ftd_update *update)
{
    return update->skipped;
}
