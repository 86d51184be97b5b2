/* The rig's calls: a driver's methods and their jobs, and a model's methods. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "sim/params.h"
#include "support/rig.h"

PRINTF_LIKE(2, 0)
static json_t *parse_params(const struct rig *rig, const char *format, va_list arguments)
{
    char *text;
    RIG_REQUIRE(vasprintf(&text, format, arguments) >= 0, "out of memory");
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    json_error_t error;
    json_t *params = json_loads(text, 0, &error);
    RIG_REQUIRE(json_is_object(params), "%s: %s", text, error.text);
    free(text);
    json_object_set_new(params, "device", json_string(rig->link->name));
    return params;
}

static struct rig_call *add_call(struct rig *rig)
{
    struct rig_call *call = must_alloc(sizeof *call);
    call->deadline = NEVER;
    call->next = rig->calls;
    rig->calls = call;
    return call;
}

/* Hands the claimed uploads to the job or, with none, back to the client. */
static void settle_uploads(struct rig *rig, struct job *job)
{
    for (struct upload **at = &rig->uploads; *at;) {
        struct upload *upload = *at;
        if (upload->claimed && job) {
            *at = upload->next;
            upload->next = job->uploads;
            job->uploads = upload;
        } else {
            upload->claimed = false;
            at = &upload->next;
        }
    }
}

static void submit(struct rig *rig, struct rig_call *call, struct job *job)
{
    struct link *link = rig->link;
    if (job && link->state != LINK_ONLINE &&
        !(link->state == LINK_PAUSED && job->flags & JOB_STOPS_PROGRAM)) {
        error_set(&call->error, ERROR_OFFLINE, "%s is not online", link->name);
        job_destroy(job);
        job = NULL;
    }
    settle_uploads(rig, job);
    call->job = job;
    call->done = !job;
    if (!job)
        return;
    if (job->flags & JOB_PAUSES)
        rig_make_safe(rig);
    for (size_t i = 0; i < job->value_count; i++)
        link_command(link, job->values[i].channel, job->values[i].value);
    if (job->value_count > 0 && job->timeout > 0)
        call->deadline = rig_now(rig) + job->timeout;
    job->owner = call;
    link_submit(link, job);
    rig_touch(rig);
}

/* Takes over `params`. */
static struct rig_call *begin(struct rig *rig, const char *name, json_t *params)
{
    const struct driver_method *method = rig->link->driver->methods;
    while (method && method->spec.name && strcmp(method->spec.name, name) != 0)
        method++;
    RIG_REQUIRE(method && method->spec.name, "there is no method %s", name);
    struct rig_call *call = add_call(rig);
    call->method = method;
    struct method_call request = {rig->link, params, rig->uploads};
    bool valid = sim_check_params(&method->spec, params, &call->error);
    struct job *job = valid ? method->prepare(&request, &call->error) : NULL;
    json_decref(params);
    submit(rig, call, job);
    return call;
}

struct rig_call *rig_begin(struct rig *rig, const char *method, const char *params, ...)
{
    va_list arguments;
    va_start(arguments, params);
    struct rig_call *call = begin(rig, method, parse_params(rig, params, arguments));
    va_end(arguments);
    return call;
}

struct rig_call *rig_call(struct rig *rig, const char *method, const char *params, ...)
{
    va_list arguments;
    va_start(arguments, params);
    struct rig_call *call = begin(rig, method, parse_params(rig, params, arguments));
    va_end(arguments);
    RIG_AWAIT(rig, call->done);
    return call;
}

struct rig_call *rig_begin_reset(struct rig *rig, const char *counter)
{
    struct job *job = job_create(sizeof *job, JOB_RESET_COUNTERS, 0);
    channels_add(&job->counters, rig_channel(rig, counter));
    struct rig_call *call = add_call(rig);
    submit(rig, call, job);
    return call;
}

static void stop_move(struct rig *rig, const struct job *job)
{
    for (size_t i = 0; rig->link->state == LINK_ONLINE && i < job->value_count; i++) {
        int index = job->values[i].channel;
        link_command(rig->link, index, channel_safe_value(&rig->link->channels[index]));
    }
}

void rig_cancel(struct rig *rig, struct rig_call *call)
{
    if (call->done || call->job->cancelled)
        return;
    call->deadline = NEVER;
    stop_move(rig, call->job);
    link_cancel(rig->link, call->job);
    rig_touch(rig);
}

static void note_progress(struct rig_call *call)
{
    if (call->job->progress.fresh) {
        call->job->progress.fresh = false;
        call->progress = call->job->progress;
        call->progress_reports++;
    }
}

static void finish(struct rig *rig, struct job *job)
{
    struct rig_call *call = job->owner;
    RIG_REQUIRE(call, "a job finished that no call began");
    note_progress(call);
    if (!job->cancelled)
        stop_move(rig, job);
    if (call->error.kind == ERROR_NONE)
        call->error = job->error;
    if (call->error.kind == ERROR_NONE)
        call->result =
            call->method && call->method->result ? call->method->result(job) : json_object();
    call->done = true;
    call->job = NULL;
    call->deadline = NEVER;
    TAILQ_REMOVE(&rig->link->finished, job, entry);
    job_destroy(job);
}

usec_t rig_tend_calls(struct rig *rig)
{
    usec_t due = TAILQ_EMPTY(&rig->link->finished) ? NEVER : rig_now(rig);
    struct job *job, *next;
    TAILQ_FOREACH_SAFE(job, &rig->link->finished, entry, next)
        finish(rig, job);
    TAILQ_FOREACH_SAFE(job, &rig->link->jobs, entry, next) {
        struct rig_call *call = job->owner;
        note_progress(call);
        due = earlier(due, call->deadline);
        if (call->deadline <= rig_now(rig)) {
            error_set(&call->error, ERROR_TIMEOUT, "The move did not end in time");
            rig_cancel(rig, call);
        }
    }
    return due;
}

int rig_upload(struct rig *rig, const void *bytes, size_t size)
{
    struct upload *upload = must_alloc(sizeof *upload);
    *upload = (struct upload){rig->uploads, ++rig->last_upload, must_alloc(size + 1), size};
    memcpy(upload->bytes, bytes, size);
    rig->uploads = upload;
    return (int)upload->id;
}

void rig_destroy_calls(struct rig *rig)
{
    for (struct rig_call *call; (call = rig->calls); free(call)) {
        rig->calls = call->next;
        json_decref(call->result);
    }
    for (struct upload *upload; (upload = rig->uploads); upload_destroy(upload))
        rig->uploads = upload->next;
}

json_t *rig_sim_call(struct rig *rig, const char *name, const char *format, ...)
{
    const struct model_method *method = model_find_method(rig->unit->model, name);
    RIG_REQUIRE(method, "there is no method %s", name);
    va_list arguments;
    va_start(arguments, format);
    json_t *params = parse_params(rig, format, arguments);
    va_end(arguments);
    struct error error;
    bool valid = sim_check_params(&method->spec, params, &error);
    json_t *result = valid ? unit_call(rig->unit, rig_now(rig), method, params, &error) : NULL;
    RIG_REQUIRE(result, "%s", error.message);
    json_decref(params);
    return result;
}
