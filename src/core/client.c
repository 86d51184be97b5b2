#include "core/client.h"

#include <stdlib.h>

#include "base/memory.h"
#include "core/call.h"
#include "core/device.h"
#include "core/program.h"
#include "core/subscription.h"

struct client *client_create(struct hub *hub, const struct client_observer *observer, void *owner)
{
    struct client *client = must_alloc(sizeof *client);
    client->hub = hub;
    client->observer = observer;
    client->owner = owner;
    client->id = ++hub->last_client_id;
    client->priority = DEFAULT_PRIORITY;
    TAILQ_INIT(&client->calls);
    TAILQ_INIT(&client->subscriptions);
    TAILQ_INIT(&client->ready);
    TAILQ_INSERT_TAIL(&hub->clients, client, entry);
    return client;
}

void client_end(struct client *client)
{
    if (client->ended)
        return;
    client->ended = true;
    struct device *device;
    TAILQ_FOREACH(device, &client->hub->devices, entry) {
        leases_end_owned(device, client, LEASE_DEPARTED);
        if (device->program.owner == client)
            program_condemn(device, LEASE_DEPARTED);
    }
}

void client_destroy(struct client *client)
{
    client_end(client);
    struct call *call, *next_call;
    TAILQ_FOREACH_SAFE(call, &client->calls, client_entry, next_call)
        call_abandon(call);
    struct subscription *subscription, *next;
    TAILQ_FOREACH_SAFE(subscription, &client->subscriptions, client_entry, next)
        subscription_destroy(subscription);
    TAILQ_REMOVE(&client->hub->clients, client, entry);
    free(client);
}

struct client *client_by_id(const struct hub *hub, int64_t id)
{
    struct client *client;
    TAILQ_FOREACH(client, &hub->clients, entry) {
        if (client->id == id)
            break;
    }
    return client;
}

bool client_refuse_busy(const struct client *owner, const char *what, struct error *error)
{
    error_set(error, ERROR_BUSY, "%s is held by %s (pid %d, priority %d) until it lets go", what,
              owner->name[0] ? owner->name : "another client", owner->pid, owner->priority);
    error->owner = owner->id;
    return false;
}

bool client_check_alive(const struct client *client, struct error *error)
{
    return !client->ended ||
           refuse(
               error, ERROR_CANCELLED,
               "The connection has ended, and a lease would end with it: keep it open, or latch");
}
