#include "drivers/control.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

struct link_settings link_default_settings(const struct driver *driver)
{
    struct link_settings settings = {.period = driver->period, .timeout = MSEC(100)};
    for (int i = 0; driver->options && driver->options[i].name; i++)
        settings.options[i] = driver->options[i].initial;
    return settings;
}

struct link *link_create(const struct driver *driver, const struct link_settings *settings,
                         const char *name, struct error *error)
{
    struct link *link = must_alloc(sizeof *link);
    link->driver = driver;
    link->driver_state = must_alloc(driver->state_size);
    link->settings = *settings;
    link->name = name;
    link->reading_life = settings->period + settings->timeout;
    link->critical_life = link->next_expiry = NEVER;
    TAILQ_INIT(&link->jobs);
    TAILQ_INIT(&link->finished);
    link->channel_count = driver->channel_count * driver->unit_count;
    assert(link->channel_count <= MAX_CHANNELS);
    link->channels = must_alloc((size_t)link->channel_count * sizeof *link->channels);
    link_lay_out(link);
    if (driver->declare && !driver->declare(link, error)) {
        link_destroy(link);
        return NULL;
    }
    return link;
}

void link_destroy(struct link *link)
{
    if (!link)
        return;
    struct job *job, *next;
    TAILQ_CONCAT(&link->finished, &link->jobs, entry);
    TAILQ_FOREACH_SAFE(job, &link->finished, entry, next)
        job_destroy(job);
    free(link->info);
    free(link->channels);
    free(link->driver_state);
    free(link);
}

void link_start(struct link *link, usec_t now)
{
    link->now = now;
    link->state = LINK_CONNECTING;
    link->closing = link->closed = false;
    link->program_running = false;
    link->next_tick = now;
    link->info_count = 0;
    link->identity[0] = '\0';
    memset(link->warnings, 0, sizeof link->warnings);
    link_heard_reply(link);
    link->driver->start(link);
}

static void keep_sample(struct link *link, const uint8_t *bytes, size_t size)
{
    if (link->heard < LINK_SAMPLE_SIZE) {
        size_t room = LINK_SAMPLE_SIZE - link->heard;
        memcpy(link->sample + link->heard, bytes, size < room ? size : room);
    }
    link->heard += size;
}

void link_receive(struct link *link, usec_t now, const uint8_t *bytes, size_t size)
{
    link->now = now;
    if (link->state != LINK_DOWN && size > 0) {
        keep_sample(link, bytes, size);
        link->driver->receive(link, bytes, size);
    }
    link_expire_readings(link);
}

usec_t link_step(struct link *link, usec_t now, const uint8_t *bytes, size_t size)
{
    link_receive(link, now, bytes, size);
    if (link->state == LINK_DOWN)
        return NEVER;
    usec_t deadline = link->driver->advance(link);
    return link->state == LINK_DOWN ? NEVER : earlier(deadline, link->next_expiry);
}

void link_submit(struct link *link, struct job *job)
{
    TAILQ_INSERT_TAIL(&link->jobs, job, entry);
}

void link_cancel(struct link *link, struct job *job)
{
    job->cancelled = true;
    if (!job->started && !job->finished)
        job_fail(link, job, ERROR_CANCELLED, "The call was cancelled before it began");
}
