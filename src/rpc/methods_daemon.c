/* The methods that concern the connection, or the daemon as a whole. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "core/estop.h"
#include "rpc/encode.h"
#include "rpc/methods.h"

enum { API_VERSION = 1 };

static bool client_hello(struct request *request, const json_t *params, struct error *error)
{
    struct client *client = request->peer->client;
    const char *name = param_text(params, "name", client->name);
    if (strlen(name) >= sizeof client->name || !text_is_plain(name))
        return refuse(error, ERROR_INVALID, "name is at most %zu bytes, with no control characters",
                      sizeof client->name - 1);
    text_copy(client->name, sizeof client->name, name);
    client->priority = (int)param_integer(params, "priority", client->priority);
    request_reply(request, must(json_pack("{ss si sI}", "version", PACKAGE_VERSION, "api",
                                          API_VERSION, "client", (json_int_t)client->id)));
    return true;
}

/* The array that `by_client` keeps under a client's id. */
static json_t *leases_for(json_t *by_client, const struct client *client)
{
    char id[ENCODED_INTEGER_SIZE];
    *encode_integer(id, client->id) = '\0';
    if (!json_object_get(by_client, id))
        json_object_set_new(by_client, id, json_array());
    return json_object_get(by_client, id);
}

static void sort_leases(json_t *by_client, const struct device *device)
{
    const struct lease *lease;
    TAILQ_FOREACH(lease, &device->leases, entry) {
        if (lease->owner)
            json_array_append_new(leases_for(by_client, lease->owner),
                                  json_pack("{ss so}", "device", device->config.name, "channels",
                                            encode_channel_names(device->link, &lease->channels)));
    }
    if (device->program.owner)
        json_array_append_new(
            leases_for(by_client, device->program.owner),
            json_pack("{ss s[] sb}", "device", device->config.name, "channels", "program", true));
}

static json_t *list_clients(const struct hub *hub)
{
    json_t *by_client = must(json_object());
    const struct device *device;
    TAILQ_FOREACH(device, &hub->devices, entry)
        sort_leases(by_client, device);
    json_t *clients = must(json_array());
    const struct client *client;
    TAILQ_FOREACH(client, &hub->clients, entry) {
        json_t *out = encode_client(client);
        json_object_set(out, "leases", leases_for(by_client, client));
        json_array_append_new(clients, out);
    }
    json_decref(by_client);
    return clients;
}

static bool daemon_status(struct request *request, const json_t *params, struct error *error)
{
    const struct hub *hub = request->peer->server->hub;
    (void)params;
    (void)error;
    request_reply(request, must(json_pack("{ss sI sb ss? so}", "version", PACKAGE_VERSION,
                                          "uptime_us", (json_int_t)(hub->now - hub->started_at),
                                          "estop", hub->estop.engaged, "estop_reason",
                                          hub->estop.engaged ? hub->estop.reason : NULL, "clients",
                                          list_clients(hub))));
    return true;
}

static bool events_subscribe(struct request *request, const json_t *params, struct error *error)
{
    (void)params;
    (void)error;
    request->peer->client->wants_events = true;
    request_reply(request, NULL);
    return true;
}

/* No reason is bad enough to refuse a stop for: it is cut short and made plain instead. */
static bool engage(struct request *request, const json_t *params, struct error *error)
{
    struct client *client = request->peer->client;
    char unnamed[128];
    (void)error;
    text_format(unnamed, sizeof unnamed, "asked for by %s (pid %d)",
                client->name[0] ? client->name : "a client", client->pid);
    estop_engage(client, param_text(params, "reason", unnamed), request);
    return true;
}

static void add_unconfirmed(json_t *names, const struct device_list *devices)
{
    const struct device *device;
    TAILQ_FOREACH(device, devices, entry) {
        if (!estop_confirmed_by(device))
            json_array_append_new(names, json_string(device->config.name));
    }
}

static const char *store_warning(const struct estop *estop)
{
    if (estop->storing)
        return "the disk is slow: the emergency stop's state is not saved yet";
    return estop->store_failure[0] ? estop->store_failure : NULL;
}

static void reply_engage(struct request *request, const struct call *call)
{
    const struct hub *hub = call->client->hub;
    json_t *names = must(json_array());
    add_unconfirmed(names, &hub->devices);
    add_unconfirmed(names, &hub->retiring);
    request_reply(request, must(json_pack("{so ss*}", "unconfirmed", names, "warning",
                                          store_warning(&hub->estop))));
}

static bool clear(struct request *request, const json_t *params, struct error *error)
{
    (void)params;
    return estop_clear(request->peer->client, request, error);
}

static void reply_clear(struct request *request, const struct call *call)
{
    request_reply(request,
                  must(json_pack("{ss*}", "warning", store_warning(&call->client->hub->estop))));
}

#define STORE_WARNING_FIELD                                                                        \
    {                                                                                              \
        "warning", "string", "Only if the change could not be saved for the next start."           \
    }

const struct method daemon_methods[] = {
    {{"client.hello", "Give this connection a name and a priority. Optional.",
      PARAMS({"name", PARAM_STRING, "What others are told when it is in their way."},
             {"priority", PARAM_INTEGER, "A higher one takes outputs over; 50 by default.",
              .min = 0, .max = 100}),
      RESULT({"version", "string", "The daemon's."}, {"api", "integer", "This interface's: 1."},
             {"client", "integer", "This connection's number."})},
     client_hello},
    {{"daemon.status", "Tell about the daemon and its clients.", NULL,
      RESULT({"version", "string", "The daemon's."}, {"uptime_us", "integer", "Since its start."},
             {"estop", "boolean", "Whether the emergency stop is engaged."},
             {"estop_reason", "string|null", "And why."},
             {"clients", "array", "For each its client number, name, pid, priority and leases."})},
     daemon_status},
    {{"events.subscribe", "Get device.changed, estop.changed and the drivers' events."},
     events_subscribe},
    {{"estop.engage", "Make every output safe, and refuse all but safe values until it is cleared.",
      PARAMS(
          {"reason", PARAM_STRING, "For the log, and for whoever is refused.", .nullable = true}),
      RESULT({"unconfirmed", "array", "The devices that could not be reached or did not answer."},
             STORE_WARNING_FIELD)},
     engage,
     reply_engage,
     .stops = true},
    {{"estop.clear", "End the emergency stop. Nothing starts.", NULL, RESULT(STORE_WARNING_FIELD)},
     clear,
     reply_clear},
    {{0}},
};
