/*
 * A job is work outside the cycle: a counter reset, or what one of a driver's methods asks for.
 * A driver embeds it as the first member of its own struct. The core vets it by its flags and puts
 * it on link->jobs; the driver starts it when it sees fit and must finish it, unless the link goes.
 */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "base/list.h"
#include "drivers/channel.h"

struct link;

enum {
    /* Every driver with counters does this one: zero `counters`, and finish once they read zero. */
    JOB_RESET_COUNTERS,
    JOB_FIRST_OWN_KIND,
};

enum job_flags {
    /* Refused under the emergency stop, with an interlock, or if another client owns an output. */
    JOB_SIDE_DOOR = 1 << 0,
    /*
     * Suspends the cycle. Refused if another client owns an output; else the core makes all safe
     * and takes no new values. The driver awaits link_outputs_confirmed(), calls link_set_paused(),
     * and finishes the job only once it is online again or a stored program runs.
     */
    JOB_PAUSES = 1 << 1,
    /* On success, the caller holds the whole device for as long as link->program_running. */
    JOB_STARTS_PROGRAM = 1 << 2,
    /* The only kind that is taken while paused. */
    JOB_STOPS_PROGRAM = 1 << 3,
    /* Cancelled when its client is gone. Other jobs are carried out all the same. */
    JOB_ENDS_WITH_CLIENT = 1 << 4,
    /* Not even the emergency stop cancels it, as it does side doors and jobs that pause. */
    JOB_UNSTOPPABLE = 1 << 5,
};

/* A file that a client has sent. */
struct upload {
    struct upload *next;
    int64_t id;
    uint8_t *bytes;
    size_t size;
    bool claimed; /* by the call that is being prepared */
};

struct job_progress {
    char step[80];
    int64_t done, total;
    bool fresh;
};

struct job {
    int kind;
    unsigned flags;
    bool latch;                  /* with JOB_STARTS_PROGRAM: the program outlives its client */
    struct channel_set counters; /* that it zeroes or loads: refused if a condition needs one */

    /*
     * A move. The core leases these outputs and sets them as it submits the job; it makes them safe
     * when the job finishes, and cancels the job when the lease ends or `timeout` has passed.
     */
    struct assignment values[2];
    size_t value_count;
    usec_t timeout;

    bool started;   /* by the driver. Until then, cancelling removes the job without its help */
    bool cancelled; /* the driver must wind it down and finish it, with any result */
    bool zeroed;    /* by the driver, if `counters` read anew before the job is over */
    bool finished;
    struct error error;
    struct job_progress progress;

    struct upload *uploads;           /* freed with the job */
    void (*release)(struct job *job); /* optional: frees what the driver's struct points to */
    void *owner;
    TAILQ_ENTRY(job) entry;
};

TAILQ_HEAD(job_list, job);

/* Allocates a driver's job struct of `size` bytes, zeroed. */
void *job_create(size_t size, int kind, unsigned flags);
void job_destroy(struct job *job);
void upload_destroy(struct upload *upload);

/* Both take the job off link->jobs; the driver must not touch it afterwards. */
void job_finish(struct link *link, struct job *job);
void job_fail(struct link *link, struct job *job, enum error_kind kind, const char *format, ...)
    PRINTF_LIKE(4, 5);

void job_report(struct job *job, const char *step, int64_t done, int64_t total);
