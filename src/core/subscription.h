/*
 * Subscriptions. A device's step only marks what has changed; the update is put together when the
 * client can take it. So a slow reader costs no memory, and always ends on the true state.
 */
#pragma once

#include "core/device.h"

enum subscription_kind { ON_CHANGE, ON_CYCLE, ON_FRAME };

struct subscription_request {
    enum subscription_kind kind;
    bool all;                    /* whatever channels the device lists at the time */
    struct channel_set channels; /* or else these */
    usec_t interval;
};

struct subscription {
    struct subscription_request request;
    struct channel_set dirty;
    bool due;    /* it has news */
    bool queued; /* and is on its client's `ready` list */
    uint64_t skipped;
    uint64_t next_frame;
    usec_t quiet_until;
    struct timer timer;
    int64_t id;
    struct client *client;
    struct device *device;       /* NULL once that has been removed */
    const struct driver *driver; /* these two outlast the device, for the last update */
    char device_name[NAME_SIZE];
    TAILQ_ENTRY(subscription) device_entry, client_entry, ready_entry;
};

/* What to tell the client: the present values of `channels`, or the frames from `next_frame`. */
struct update {
    struct subscription *subscription;
    struct channel_set channels;
    uint64_t skipped;
};

/* Returns NULL with an error if the client has too many. */
struct subscription *subscription_create(struct client *client, struct device *device,
                                         const struct subscription_request *request,
                                         struct error *error);
void subscription_destroy(struct subscription *subscription);
struct subscription *subscription_find(const struct client *client, int64_t id);
struct channel_set subscription_channels(const struct subscription *subscription);

/* The client's next update, if any. If its device has gone, send it and destroy the subscription.
 */
bool subscription_take(struct client *client, struct update *update);
/* Puts one back in line. */
void subscription_wake(struct subscription *subscription);

/* For a device's step, its trace, and its end. */
void subscriptions_mark(struct device *device, const struct channel_set *changed, bool cycled);
void subscriptions_mark_frame(struct device *device);
struct channel_set subscriptions_channels(const struct device *device);
void subscriptions_hand_over(struct device *from, struct device *to);
void subscriptions_end(struct device *device);
