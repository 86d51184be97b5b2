#include "drivers/roboif/jobs.h"

#include "base/text.h"

/* Erasing a flash slot takes about 10 s. */
#define ERASE_TIMEOUT SEC(15)
/* Stops go first, and a client may send nothing but stops. */
#define TURN_TIMEOUT SEC(5)

enum { START_EMPTY = 0xf4, START_DAMAGED = 0xfb, DELETE_FAULT = 0xfe, NAME_EMPTY = 0xf3 };

const char *const roboif_slot_names[] = {"flash1", "flash2", "ram", NULL};

static struct roboif_job *first_job(const struct link *link)
{
    return (struct roboif_job *)TAILQ_FIRST(&link->jobs);
}

/* None is sent again: most are not safe to repeat, and the caller can repeat the others. */
static bool miss_job(struct link *link, struct session *session, enum dialog_outcome outcome)
{
    struct roboif_job *job = first_job(link);
    (void)session;
    (void)outcome;
    job->answered = true;
    error_set(&job->job.error, ERROR_DEVICE,
              "The reply of %s was damaged, so the outcome is unknown: check the cable",
              link->name);
    return false;
}

static bool take_name(struct link *link, struct session *session, const struct roboif_reply *reply)
{
    struct roboif_job *job = first_job(link);
    (void)session;
    bool stored = reply->bytes[0] == ROBOIF_DONE && reply->size == ROBOIF_MAX_REPLY;
    if (!stored && reply->bytes[0] != NAME_EMPTY)
        return false;
    job->programs[job->slot].stored = stored;
    text_from_latin1(job->programs[job->slot].name, sizeof job->programs[0].name, reply->bytes + 1,
                     ROBOIF_NAME_SIZE);
    job->answered = ++job->slot == ROBOIF_SLOTS;
    return true;
}

/* Nobody knows how long the reply for an empty slot is. */
static bool miss_name(struct link *link, struct session *session, enum dialog_outcome outcome)
{
    const struct roboif_reply *reply = &session->dialog.reply;
    if (outcome == DIALOG_ODD && reply->size < ROBOIF_NAME_SIZE && take_name(link, session, reply))
        return true;
    return miss_job(link, session, outcome);
}

static bool take_start(struct link *link, struct session *session, const struct roboif_reply *reply)
{
    struct roboif_job *job = first_job(link);
    const char *slot = roboif_slot_names[job->slot];
    uint8_t status = reply->bytes[0];
    if (status == ROBOIF_DONE && !job->job.cancelled && !link->closing) {
        session->kept.unowned_program = false;
        roboif_program_runs(link, session, job->slot);
        job_finish(link, &job->job);
        return true;
    }
    job->answered = true;
    if (status == START_EMPTY)
        error_set(&job->job.error, ERROR_DEVICE,
                  "Slot %s of %s is empty: roboif.program.list shows what is stored", slot,
                  link->name);
    else if (status == START_DAMAGED)
        error_set(&job->job.error, ERROR_DEVICE,
                  "The program in %s of %s has a wrong checksum: store it again", slot, link->name);
    return status == ROBOIF_DONE || status == START_EMPTY || status == START_DAMAGED;
}

static bool take_select(struct link *link, struct session *session,
                        const struct roboif_reply *reply)
{
    struct roboif_job *job = first_job(link);
    (void)session;
    job->answered = true;
    if (reply->bytes[0] != ROBOIF_DONE)
        error_set(&job->job.error, ERROR_DEVICE,
                  "%s refused to select %s, with code %02X: the slot may be empty", link->name,
                  job->slot < ROBOIF_SLOTS ? roboif_slot_names[job->slot] : "no program",
                  reply->bytes[0]);
    return true;
}

static bool take_delete(struct link *link, struct session *session,
                        const struct roboif_reply *reply)
{
    struct roboif_job *job = first_job(link);
    uint8_t status = reply->bytes[0];
    (void)session;
    job->answered = true;
    if (status == DELETE_FAULT || status == ROBOIF_NO_SLOT)
        error_set(&job->job.error, ERROR_DEVICE, "%s could not delete %s: %s", link->name,
                  roboif_slot_names[job->slot],
                  status == DELETE_FAULT ? "it reports a memory fault" : "it knows no such slot");
    return status == ROBOIF_DONE || status == DELETE_FAULT || status == ROBOIF_NO_SLOT;
}

static bool take_data(struct link *link, struct session *session, const struct roboif_reply *reply)
{
    struct roboif_job *job = first_job(link);
    (void)session;
    job->answered = true;
    if (job->job.kind == ROBOIF_JOB_MEMORY)
        return roboif_read_memory(reply, job->ranges);
    if (job->job.kind == ROBOIF_JOB_GET_RADIO)
        return roboif_read_radio(reply, &job->radio);
    return roboif_radio_stored(reply);
}

static const struct question questions[] = {
    [ROBOIF_JOB_LIST] = {"program name", "01 and a name, or F3", take_name, miss_name},
    [ROBOIF_JOB_START] = {"start program", "01, F4 or FB", take_start, miss_job},
    [ROBOIF_JOB_SELECT] = {"select program", "one byte", take_select, miss_job},
    [ROBOIF_JOB_DELETE] = {"delete program", "01, FE or FF", take_delete, miss_job},
    [ROBOIF_JOB_MEMORY] = {"memory map", "five address ranges", take_data, miss_job},
    [ROBOIF_JOB_GET_RADIO] = {"radio settings", "7E and the settings", take_data, miss_job},
    [ROBOIF_JOB_SET_RADIO] = {"store radio settings", "FE and one byte", take_data, miss_job},
};

static struct roboif_request request_of(const struct roboif_job *job)
{
    switch (job->job.kind) {
    case ROBOIF_JOB_LIST:
        return roboif_slot_request(ROBOIF_NAME, job->slot);
    case ROBOIF_JOB_START:
        return roboif_slot_request(ROBOIF_START, job->slot);
    case ROBOIF_JOB_SELECT:
        return roboif_slot_request(ROBOIF_SELECT, job->slot);
    case ROBOIF_JOB_DELETE:
        return roboif_slot_request(ROBOIF_DELETE, job->slot);
    case ROBOIF_JOB_MEMORY:
        return roboif_internal_request(ROBOIF_MEMORY);
    case ROBOIF_JOB_GET_RADIO:
        return roboif_get_radio_request();
    default:
        return roboif_set_radio_request(job->radio);
    }
}

void roboif_jobs_send(struct link *link, struct session *session)
{
    struct roboif_job *job = first_job(link);
    int kind = job->job.kind;
    job->job.started = true;
    roboif_ask(link, session, &questions[kind], request_of(job));
    if (kind == ROBOIF_JOB_START) {
        link_set_paused(link, "a stored program is being started");
        session->kept.half = HALF_START_OR_DELETE;
        session->kept.unowned_program = true; /* unless all goes well, it is stopped again */
        session->stage = STAGE_RUN_STATE;
    } else if (kind == ROBOIF_JOB_DELETE) {
        link_set_paused(link, "a stored program is being deleted, which takes about 10 s");
        session->kept.half = HALF_START_OR_DELETE;
        session->dialog.deadline += ERASE_TIMEOUT;
        session->stage = STAGE_ACTIVATE; /* activation may not outlast the pause */
    } else if (kind == ROBOIF_JOB_SELECT || kind == ROBOIF_JOB_SET_RADIO) {
        session->kept.half = HALF_ANYTHING;
    }
}

bool roboif_jobs_ready(const struct link *link)
{
    const struct roboif_job *job = first_job(link);
    return job && !job->answered && job->job.kind != ROBOIF_JOB_STOP &&
           (!(job->job.flags & JOB_PAUSES) || link_outputs_confirmed(link));
}

void roboif_jobs_tidy(struct link *link)
{
    for (struct roboif_job *job; (job = first_job(link));) {
        if (!job->deadline)
            job->deadline = link->now + TURN_TIMEOUT + link->settings.timeout;
        /* Of what has been carried out, only a start is undone. */
        if (job->job.cancelled && (!job->answered || job->job.kind == ROBOIF_JOB_START))
            job_fail(link, &job->job, ERROR_CANCELLED, "The call was cancelled");
        else if (job->answered)
            job_finish(link, &job->job);
        else if (link->now >= job->deadline)
            job_fail(link, &job->job, ERROR_TIMEOUT,
                     "%s was too busy with its outputs to take the request: try again", link->name);
        else
            return;
    }
}

bool roboif_jobs_want_stop(const struct link *link)
{
    const struct roboif_job *job = first_job(link);
    return job && job->job.kind == ROBOIF_JOB_STOP && !job->answered;
}

void roboif_jobs_note_stop(struct link *link, bool stopped)
{
    struct roboif_job *job = first_job(link);
    if (roboif_jobs_want_stop(link)) {
        job->job.started = job->answered = true;
        job->stopped = stopped;
    }
}

void roboif_jobs_yield_to_program(struct link *link)
{
    for (struct roboif_job *job; (job = first_job(link)) && !roboif_jobs_want_stop(link);) {
        if (job->job.kind == ROBOIF_JOB_STOP)
            job_fail(link, &job->job, ERROR_DEVICE,
                     "The program on %s did not stop: use the button on the interface", link->name);
        else if (job->answered)
            job_finish(link, &job->job);
        else
            job_fail(link, &job->job, ERROR_OFFLINE,
                     "%s is running a stored program: end it with roboif.program.stop", link->name);
    }
}
