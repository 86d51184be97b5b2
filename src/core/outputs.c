#include "core/outputs.h"

#include "base/duration.h"
#include "base/text.h"
#include "core/call.h"
#include "core/estop.h"
#include "core/interlock.h"
#include "drivers/control.h"

static void add_tied(const struct link *link, struct channel_set *channels)
{
    if (channels_overlap(channels, &link->tied))
        channels_add_all(channels, &link->tied);
}

static struct channel_set channels_of(const struct output_request *request)
{
    struct channel_set channels = {0};
    for (size_t i = 0; i < request->count; i++)
        channels_add(&channels, request->values[i].channel);
    add_tied(request->device->link, &channels);
    return channels;
}

static bool check_value(const struct output_request *request, struct assignment value,
                        struct error *error)
{
    const struct device *device = request->device;
    const struct channel *channel = &device->link->channels[value.channel];
    if (channel->refusal)
        return refuse(error, ERROR_UNSUPPORTED, "%s of %s cannot be driven: %s",
                      channel_name(channel).text, device->config.name, channel->refusal);
    return value.value == channel_safe_value(channel) ||
           (estop_check(device->hub, error) &&
            (request->moot || interlocks_check(device, value, error)));
}

static bool check_owner(const struct client *client, const struct device *device, int index,
                        struct error *error)
{
    const struct lease *lease = lease_of(device, index);
    const struct client *owner = lease ? lease->owner : NULL;
    if (!owner || owner == client || client->priority > owner->priority)
        return true;
    char what[80];
    text_format(what, sizeof what, "%s of %s", channel_name(&device->link->channels[index]).text,
                device->config.name);
    return client_refuse_busy(owner, what, error);
}

bool outputs_check(const struct client *client, const struct output_request *request,
                   struct error *error)
{
    if (!device_check_drivable(request->device, error) ||
        (!request->latch && !client_check_alive(client, error)))
        return false;
    for (size_t i = 0; i < request->count; i++) {
        if (!check_value(request, request->values[i], error))
            return false;
    }
    struct channel_set channels = channels_of(request);
    CHANNELS_FOREACH(index, &channels) {
        if (!check_owner(client, request->device, index, error))
            return false;
    }
    return true;
}

struct lease *outputs_lease(struct client *client, const struct output_request *request)
{
    struct channel_set channels = channels_of(request);
    return lease_take(request->device, request->latch ? NULL : client, &channels, client);
}

void outputs_command(struct lease *lease, const struct assignment *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        lease_command(lease, values[i].channel, values[i].value);
}

/* The device's ttl is the default and the ceiling for a call that sets a motor. */
static usec_t ttl_of(const struct output_request *request)
{
    const struct device *device = request->device;
    usec_t ceiling = device->config.ttl;
    for (size_t i = 0; ceiling && i < request->count; i++) {
        if (device->link->channels[request->values[i].channel].spec->kind == CHANNEL_MOTOR)
            return request->ttl ? earlier(request->ttl, ceiling) : ceiling;
    }
    return request->ttl;
}

/* A tied output that runs on into the new lease must not escape its ttl by that. */
static usec_t heed_partners_ttl(const struct client *client, const struct output_request *request,
                                usec_t ttl)
{
    struct channel_set partners = channels_of(request);
    for (size_t i = 0; i < request->count; i++)
        channels_remove(&partners, request->values[i].channel);
    CHANNELS_FOREACH(index, &partners) {
        const struct channel *channel = &request->device->link->channels[index];
        const struct lease *lease = lease_of(request->device, index);
        if (lease && lease->owner == client && lease->ttl &&
            channel->wanted != channel_safe_value(channel))
            ttl = ttl ? earlier(ttl, lease->ttl) : lease->ttl;
    }
    return ttl;
}

bool outputs_set(struct client *client, const struct output_request *request, void *token,
                 struct error *error)
{
    usec_t ttl = ttl_of(request);
    if (!request->latch)
        ttl = heed_partners_ttl(client, request, ttl);
    if (request->latch && ttl)
        return refuse(error, ERROR_INVALID,
                      "A latched value has no owner to renew it, and a ttl of %s applies here",
                      duration_format(ttl).text);
    if (!outputs_check(client, request, error) ||
        (request->confirm && !call_check_room(client, error)))
        return false;
    struct lease *lease = outputs_lease(client, request);
    lease_set_ttl(lease, ttl);
    outputs_command(lease, request->values, request->count);

    struct call *call = call_create(client, request->device, token);
    call->shortened_ttl = ttl < request->ttl ? ttl : 0;
    if (request->confirm)
        call_await(call, &lease->channels);
    else
        call_answer(call);
    return true;
}

bool outputs_renew(struct client *client, struct device *device, struct error *error)
{
    bool found = device->program.owner == client;
    struct lease *lease;
    TAILQ_FOREACH(lease, &device->leases, entry) {
        if (lease->owner == client) {
            lease_set_ttl(lease, lease->ttl);
            found = true;
        }
    }
    return found || refuse(error, ERROR_CANCELLED,
                           "This connection has no lease on %s to renew: set the outputs again",
                           device->config.name);
}

static struct channel_set listed_outputs(const struct link *link)
{
    struct channel_set outputs = {0};
    CHANNELS_FOREACH(index, &link->listed) {
        if (channel_is_output(&link->channels[index]))
            channels_add(&outputs, index);
    }
    return outputs;
}

/* Widens `released` by what ends together with it, and returns the part that others own. */
static struct channel_set release(struct client *client, struct device *device,
                                  struct channel_set *released)
{
    struct channel_set kept = {0};
    struct lease *lease, *next;
    add_tied(device->link, released);
    TAILQ_FOREACH_SAFE(lease, &device->leases, entry, next) {
        if (!channels_overlap(&lease->channels, released))
            continue;
        if (lease->owner == client) {
            channels_add_all(released, &lease->channels);
            lease_end(lease, LEASE_RELEASED);
        } else if (!lease->owner) {
            lease_drop(lease, released);
        } else {
            channels_add_all(&kept, &lease->channels);
        }
    }
    channels_keep_only(&kept, released);
    channels_remove_all(released, &kept);
    return kept;
}

bool outputs_release(struct client *client, struct device *device,
                     const struct channel_set *channels, void *token, struct error *error)
{
    if (!device_check_online(device, error))
        return false;
    struct channel_set released = channels ? *channels : listed_outputs(device->link);
    struct channel_set kept = release(client, device, &released);
    if (device->link->roams) {
        CHANNELS_FOREACH(index, &released)
            link_repeat_stop(device->link, index);
    }
    struct call *call = call_create(client, device, token);
    call->kept = kept;
    call_await(call, &released);
    if (client->call_count > MAX_CALLS) {
        call_fail(call, ERROR_LIMIT, "Released, but too many calls wait to await the confirmation");
        call_answer(call);
    }
    return true;
}
