#include "core/subscription.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"

static void enqueue(struct subscription *subscription)
{
    struct client *client = subscription->client;
    if (subscription->queued)
        return;
    subscription->queued = true;
    TAILQ_INSERT_TAIL(&client->ready, subscription, ready_entry);
    client->observer->updates_ready(client);
}

static void on_interval_over(struct timer *timer)
{
    enqueue(CONTAINER_OF(timer, struct subscription, timer));
}

void subscription_wake(struct subscription *subscription)
{
    struct hub *hub = subscription->client->hub;
    if (subscription->due)
        return;
    subscription->due = true;
    if (hub->now >= subscription->quiet_until)
        enqueue(subscription);
    else
        timers_set(&hub->timers, &subscription->timer, subscription->quiet_until);
}

static struct channel_set interest_of(const struct subscription *subscription)
{
    const struct subscription_request *request = &subscription->request;
    return request->all ? subscription->device->link->possible : request->channels;
}

static void attach(struct subscription *subscription, struct device *device)
{
    subscription->device = device;
    subscription->next_frame = device->trace.count;
    device->trace.followers += subscription->request.kind == ON_FRAME;
    TAILQ_INSERT_TAIL(&device->subscriptions, subscription, device_entry);
    struct channel_set interest = interest_of(subscription);
    channels_add_all(&device->link->watched, &interest);
}

static void detach(struct subscription *subscription)
{
    struct device *device = subscription->device;
    TAILQ_REMOVE(&device->subscriptions, subscription, device_entry);
    device->trace.followers -= subscription->request.kind == ON_FRAME;
    device->watched_stale = true;
    subscription->device = NULL;
}

struct subscription *subscription_create(struct client *client, struct device *device,
                                         const struct subscription_request *request,
                                         struct error *error)
{
    if (client->subscription_count == MAX_SUBSCRIPTIONS) {
        error_set(error, ERROR_LIMIT,
                  "This connection has %d subscriptions, which is the most: unsubscribe from some",
                  MAX_SUBSCRIPTIONS);
        return NULL;
    }
    struct subscription *subscription = must_alloc(sizeof *subscription);
    subscription->request = *request;
    subscription->id = ++client->last_subscription_id;
    subscription->client = client;
    subscription->driver = device->config.driver;
    subscription->timer.fire = on_interval_over;
    subscription->quiet_until = client->hub->now + request->interval;
    text_copy(subscription->device_name, sizeof subscription->device_name, device->config.name);
    TAILQ_INSERT_TAIL(&client->subscriptions, subscription, client_entry);
    client->subscription_count++;
    attach(subscription, device);
    return subscription;
}

void subscription_destroy(struct subscription *subscription)
{
    struct client *client = subscription->client;
    if (subscription->device)
        detach(subscription);
    if (subscription->queued)
        TAILQ_REMOVE(&client->ready, subscription, ready_entry);
    timers_set(&client->hub->timers, &subscription->timer, NEVER);
    TAILQ_REMOVE(&client->subscriptions, subscription, client_entry);
    client->subscription_count--;
    free(subscription);
}

struct subscription *subscription_find(const struct client *client, int64_t id)
{
    struct subscription *subscription;
    TAILQ_FOREACH(subscription, &client->subscriptions, client_entry) {
        if (subscription->id == id)
            break;
    }
    return subscription;
}

struct channel_set subscription_channels(const struct subscription *subscription)
{
    const struct subscription_request *request = &subscription->request;
    return request->all ? subscription->device->link->listed : request->channels;
}

bool subscription_take(struct client *client, struct update *update)
{
    struct subscription *subscription = TAILQ_FIRST(&client->ready);
    if (!subscription)
        return false;
    TAILQ_REMOVE(&client->ready, subscription, ready_entry);
    *update = (struct update){subscription, subscription->dirty, subscription->skipped};
    if (subscription->request.kind == ON_CYCLE && subscription->device) {
        struct channel_set all = subscription_channels(subscription);
        channels_add_all(&update->channels, &all);
    }
    subscription->dirty = (struct channel_set){0};
    subscription->due = subscription->queued = false;
    subscription->skipped = 0;
    subscription->quiet_until = client->hub->now + subscription->request.interval;
    return true;
}

/* Between two cycles, the only news for a subscriber to cycles is that a value has been lost. */
static bool any_unknown(const struct device *device, const struct channel_set *channels)
{
    CHANNELS_FOREACH(index, channels) {
        if (device_value(device, index) == VALUE_UNKNOWN)
            return true;
    }
    return false;
}

static void mark(struct subscription *subscription, const struct channel_set *changed, bool cycled)
{
    const struct subscription_request *request = &subscription->request;
    struct channel_set news = *changed;
    if (!request->all)
        channels_keep_only(&news, &request->channels);
    channels_add_all(&subscription->dirty, &news);
    bool wanted = request->kind == ON_CYCLE ? cycled || any_unknown(subscription->device, &news)
                                            : !channels_empty(&news);
    if (!wanted)
        return;
    subscription->skipped += subscription->queued && cycled;
    subscription_wake(subscription);
}

void subscriptions_mark(struct device *device, const struct channel_set *changed, bool cycled)
{
    struct subscription *subscription;
    TAILQ_FOREACH(subscription, &device->subscriptions, device_entry)
        mark(subscription, changed, cycled);
}

void subscriptions_mark_frame(struct device *device)
{
    struct subscription *subscription;
    TAILQ_FOREACH(subscription, &device->subscriptions, device_entry) {
        if (subscription->request.kind == ON_FRAME)
            subscription_wake(subscription);
    }
}

struct channel_set subscriptions_channels(const struct device *device)
{
    struct channel_set channels = {0};
    const struct subscription *subscription;
    TAILQ_FOREACH(subscription, &device->subscriptions, device_entry) {
        struct channel_set interest = interest_of(subscription);
        channels_add_all(&channels, &interest);
    }
    return channels;
}

/* Its values turn unknown, whether it goes to the device's successor or to nobody. */
static void move(struct subscription *subscription, struct device *to)
{
    struct channel_set channels = subscription_channels(subscription);
    channels_add_all(&subscription->dirty, &channels);
    detach(subscription);
    if (to)
        attach(subscription, to);
    subscription_wake(subscription);
}

void subscriptions_hand_over(struct device *from, struct device *to)
{
    struct subscription *subscription, *next;
    TAILQ_FOREACH_SAFE(subscription, &from->subscriptions, device_entry, next)
        move(subscription, to);
}

void subscriptions_end(struct device *device)
{
    subscriptions_hand_over(device, NULL);
}
