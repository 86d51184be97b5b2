/* A job of this driver is a short script of instructions, which methods.c writes and jobs.c runs.
 */
#pragma once

#include "drivers/roboteq/registers.h"

enum { RQ_JOB_SCRIPT = JOB_FIRST_OWN_KIND };

enum rq_step_kind {
    RQ_STEP_READ,
    RQ_STEP_READ_IF_THERE,
    RQ_STEP_SKIP_IF_EQUAL, /* reads, and ends the job if `number` is there already */
    RQ_STEP_WRITE,         /* never sent twice; the next step shows whether it ran */
    RQ_STEP_VERIFY,
    RQ_STEP_APPLY,
    RQ_STEP_FILL_MAILBOX,
    RQ_STEP_LOAD_COUNTER, /* never sent twice */
    RQ_STEP_LOAD_DESTINATION,
    RQ_STEP_RESET, /* never sent twice */
};

struct rq_step {
    enum rq_step_kind kind;
    struct rq_instruction instruction;
    const struct rq_register *entry;
    int value; /* that it read, or RQ_ABSENT */
};

struct rq_job {
    struct job job;
    enum rq_space space;
    int encoder;
    int64_t number; /* to write or load */
    enum rq_model model;
    bool wrote;
    struct rq_step steps[RQ_MAX_REGISTERS];
    int step_count, next_step;
};
