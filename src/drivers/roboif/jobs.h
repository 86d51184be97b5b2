/* What the ROBO Interface's methods ask for. The jobs are done one by one, in order. */
#pragma once

#include "drivers/method.h"
#include "drivers/roboif/session.h"

enum roboif_job_kind {
    ROBOIF_JOB_LIST = JOB_FIRST_OWN_KIND,
    ROBOIF_JOB_START,
    ROBOIF_JOB_STOP,
    ROBOIF_JOB_SELECT,
    ROBOIF_JOB_DELETE,
    ROBOIF_JOB_MEMORY,
    ROBOIF_JOB_GET_RADIO,
    ROBOIF_JOB_SET_RADIO,
};

struct roboif_job {
    struct job job;
    uint8_t slot;
    usec_t deadline; /* for its turn on the wire */
    bool answered;   /* it is finished once the link is online */
    union {
        struct {
            bool stored;
            char name[4 * ROBOIF_NAME_SIZE + 1];
        } programs[ROBOIF_SLOTS];
        struct roboif_range ranges[ROBOIF_RANGES];
        struct roboif_radio radio;
        bool stopped;
    };
};

/* Ends with NULL. */
extern const char *const roboif_slot_names[];
extern const struct driver_method roboif_methods[];

/* While online, with no job on the wire: finishes the jobs that are answered, cancelled or overdue.
 */
void roboif_jobs_tidy(struct link *link);
/* Whether the first job could use the wire now. */
bool roboif_jobs_ready(const struct link *link);
void roboif_jobs_send(struct link *link, struct session *session);

bool roboif_jobs_want_stop(const struct link *link);
void roboif_jobs_note_stop(struct link *link, bool stopped);
/* A program has been seen to run: fails the jobs that it is in the way of. */
void roboif_jobs_yield_to_program(struct link *link);
