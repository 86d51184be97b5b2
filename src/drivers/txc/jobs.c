/* The queue of jobs while the cycle runs. Jobs start in order, and none passes a script. */
#include "drivers/txc/script.h"
#include "drivers/txc/state.h"

#define JOB_PATIENCE SEC(1)

/* Enough for three tries, each behind an exchange that needs three itself. */
enum { JOB_EXCHANGES = 12 };

usec_t txc_job_deadline(const struct txc *txc, usec_t patience)
{
    const struct link *link = txc->link;
    return link->now + patience + JOB_PATIENCE +
           JOB_EXCHANGES * (link->settings.period + link->settings.timeout);
}

static usec_t advance_job(struct txc *txc, struct job *job)
{
    switch (job->kind) {
    case JOB_RESET_COUNTERS:
        return txc_reset_advance(txc, job);
    case TXC_JOB_ERRAND:
        return txc_errand_advance(txc, (struct txc_errand *)job);
    case TXC_JOB_BLUETOOTH:
        return txc_bt_advance(txc, (struct bt_job *)job);
    case TXC_JOB_MOVE:
        txc_move_advance(txc, (struct txc_move *)job);
        return NEVER;
    default:
        job_finish(txc->link, job); /* a stop: no program runs while the cycle does */
        return NEVER;
    }
}

usec_t txc_jobs_advance(struct txc *txc)
{
    usec_t next = NEVER;
    struct job *job, *following;
    if (txc->script)
        txc_script_end(txc);
    TAILQ_FOREACH_SAFE(job, &txc->link->jobs, entry, following) {
        const struct bt_job *scan = txc->bluetooth.jobs[0];
        if (job->kind != TXC_JOB_SCRIPT)
            next = earlier(next, advance_job(txc, job));
        else if (scan && scan->code == X1_BT_SCAN)
            job_fail(txc->link, job, ERROR_BUSY, "A Bluetooth scan is under way: wait for its end");
        else
            break;
    }
    return next;
}

struct txc_script *txc_script_due(const struct txc *txc)
{
    struct job *job = TAILQ_FIRST(&txc->link->jobs);
    bool due = job && job->kind == TXC_JOB_SCRIPT && txc->link->state == LINK_ONLINE &&
               link_outputs_confirmed(txc->link);
    return due ? (struct txc_script *)job : NULL;
}
