/* Sends the commands of Bluetooth jobs. Nothing here is ever sent twice, except `receiving on`. */
#include <string.h>

#include "drivers/txc/state.h"

#define RECEIVE_RETRY_INTERVAL MSEC(500)
#define END_SCAN_PATIENCE SEC(1)

void txc_bt_finish(struct txc *txc, struct bt_job *job)
{
    if (txc->bluetooth.jobs[job->channel] == job)
        txc->bluetooth.jobs[job->channel] = NULL;
    job_finish(txc->link, &job->job);
}

void txc_bt_go_on(struct bt_job *job, enum x1_code code)
{
    job->code = code;
    job->sent = false;
}

static void start(struct txc *txc, struct bt_job *job)
{
    job->job.started = true;
    job->due = job->code == X1_BT_SCAN ? txc->link->now + job->patience
                                       : txc_job_deadline(txc, job->patience);
    if (job->code == X1_STATE) {
        txc->state_due = txc->link->now;
        txc->bluetooth.surveyed = false;
        return;
    }
    txc->bluetooth.jobs[job->channel] = job;
    if (job->code == X1_BT_DISCONNECT && txc->bluetooth.channels[job->channel - 1].now.listening)
        job->code = X1_BT_END_LISTEN;
}

/* These are true once the job is over. */

static bool follow_scan(struct txc *txc, struct bt_job *job)
{
    bool overdue = txc->link->now >= job->due;
    if (job->code == X1_BT_END_SCAN) {
        if (overdue && !job->scanning)
            error_set(&job->job.error, ERROR_TIMEOUT,
                      "The controller did not begin to scan: check that its firmware is 1.30");
        return overdue;
    }
    if (!overdue && !job->job.cancelled)
        return false;
    bool begun = job->sent;
    txc_bt_go_on(job, X1_BT_END_SCAN);
    job->due = txc_job_deadline(txc, END_SCAN_PATIENCE);
    return !begun;
}

static bool follow(struct txc *txc, struct bt_job *job)
{
    const struct bluetooth *bluetooth = &txc->bluetooth;
    if (job->code == X1_STATE && bluetooth->surveyed) {
        memcpy(job->channels, bluetooth->channels, sizeof job->channels);
        return true;
    }
    if (job->code == X1_BT_RECEIVE) {
        const struct x1_bt_channel *channel = &bluetooth->channels[job->channel - 1].now;
        if (channel->state != X1_BT_CONNECTED)
            error_set(&job->job.error, ERROR_DEVICE,
                      "The other controller ended the connection at once");
        if (channel->state != X1_BT_CONNECTED || channel->receiving)
            return true;
    }
    if (txc->link->now < job->due)
        return false;
    error_set(&job->job.error, ERROR_TIMEOUT,
              "The controller did not answer, and the command is not repeated: see txc.bt.status");
    return true;
}

usec_t txc_bt_advance(struct txc *txc, struct bt_job *job)
{
    bool is_scan = job->code == X1_BT_SCAN || job->code == X1_BT_END_SCAN;
    const struct bt_job *ahead = job->code == X1_STATE ? NULL : txc->bluetooth.jobs[job->channel];
    if (!job->job.started && ahead) {
        if (is_scan && ahead->code == X1_BT_SCAN)
            job_fail(txc->link, &job->job, ERROR_BUSY, "A scan is under way: wait for it to end");
        return NEVER;
    }
    if (!job->job.started)
        start(txc, job);
    if (!(is_scan ? follow_scan(txc, job) : follow(txc, job)))
        return job->due;
    txc_bt_finish(txc, job);
    return NEVER;
}

static void send_command(struct txc *txc, struct bt_job *job)
{
    struct x1_request request;
    x1_begin(&request, job->code);
    if (job->code == X1_BT_SEND)
        x1_add_bt_message(&request, job->channel, job->bytes, job->size);
    else if (job->channel > 0)
        x1_add_bt_channel(&request, job->channel, job->size ? job->bytes : NULL);
    job->sent = true;
    txc_send(txc, &request);
}

/* Until receiving is on, the controller drops messages. */
bool txc_send_bt_upkeep(struct txc *txc)
{
    struct bluetooth *bluetooth = &txc->bluetooth;
    for (int i = 0; i < TXC_BT_CHANNELS && bluetooth->in_use; i++) {
        const struct x1_bt_channel *channel = &bluetooth->channels[i].now;
        if (channel->state != X1_BT_CONNECTED || channel->receiving ||
            txc->link->now < bluetooth->receive_due[i])
            continue;
        bluetooth->receive_due[i] = txc->link->now + RECEIVE_RETRY_INTERVAL;
        struct x1_request request;
        x1_begin(&request, X1_BT_RECEIVE);
        x1_add_bt_channel(&request, i + 1, NULL);
        txc_send(txc, &request);
        return true;
    }
    return false;
}

bool txc_send_bt_command(struct txc *txc)
{
    struct job *entry;
    TAILQ_FOREACH(entry, &txc->link->jobs, entry) {
        struct bt_job *job = (struct bt_job *)entry;
        if (entry->kind == TXC_JOB_BLUETOOTH && entry->started && !job->sent &&
            job->code != X1_STATE && job->code != X1_BT_RECEIVE) {
            send_command(txc, job);
            return true;
        }
    }
    return false;
}

bool txc_bt_is_busy(const struct txc *txc)
{
    bool busy = txc->bluetooth.in_use;
    for (int i = 0; i <= TXC_BT_CHANNELS; i++)
        busy |= txc->bluetooth.jobs[i] != NULL;
    return busy;
}
