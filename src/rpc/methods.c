#include "rpc/methods.h"

#include <string.h>

#include "base/memory.h"
#include "base/suggest.h"
#include "core/jobs.h"
#include "rpc/upload.h"

static const struct method *const parts[] = {io_methods,     watch_methods,  device_methods,
                                             daemon_methods, upload_methods, discover_methods};

static const struct driver_method *find_of_driver(const struct driver *driver, const char *name)
{
    for (const struct driver_method *own = driver->methods; own && own->spec.name; own++) {
        if (strcmp(own->spec.name, name) == 0)
            return own;
    }
    return NULL;
}

static bool submit(struct request *request, struct job *job, struct error *error)
{
    struct peer *peer = request->peer;
    bool taken = job && jobs_submit(peer->client, request->device, job, request, error);
    uploads_settle_claims(peer, taken ? job : NULL);
    if (job && !taken)
        job_destroy(job);
    return taken;
}

static bool handle_driver_method(struct request *request, const json_t *params, struct error *error)
{
    const struct link *link = request->device->link;
    const struct driver_method *own = request->driver_method;
    if (find_of_driver(link->driver, own->spec.name) != own)
        return refuse(error, ERROR_UNSUPPORTED, "%s is a %s, which has no %s", link->name,
                      link->driver->product, own->spec.name);
    struct method_call call = {link, params, request->peer->uploads};
    return submit(request, own->prepare(&call, error), error);
}

static void reply_driver_method(struct request *request, const struct call *call)
{
    const struct driver_method *own = request->driver_method;
    request_reply(request, own->result ? own->result(call->job) : NULL);
}

static const struct method any_driver_method = {{0}, handle_driver_method, reply_driver_method};

void methods_each(method_visitor *visit, void *context)
{
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        for (const struct method *method = parts[i]; method->spec.name; method++)
            visit(context, &method->spec);
    }
    for (const struct driver *const *driver = drivers; *driver; driver++) {
        for (const struct driver_method *own = (*driver)->methods; own && own->spec.name; own++)
            visit(context, &own->spec);
    }
}

static void offer(void *suggestion, const struct method_spec *spec)
{
    suggestion_offer(suggestion, spec->name);
}

const struct method_spec *methods_find(struct request *request, const char *name,
                                       struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        for (request->method = parts[i]; request->method->spec.name; request->method++) {
            if (strcmp(request->method->spec.name, name) == 0)
                return &request->method->spec;
        }
    }
    request->method = &any_driver_method;
    for (const struct driver *const *driver = drivers; *driver; driver++) {
        request->driver_method = find_of_driver(*driver, name);
        if (request->driver_method)
            return &request->driver_method->spec;
    }
    struct suggestion suggestion = {.typed = name};
    methods_each(offer, &suggestion);
    error_set(error, ERROR_METHOD, "There is no method \"%.48s\"%s; rpc.discover lists them", name,
              suggestion_hint(&suggestion));
    return NULL;
}
