/*
 * Runs jobs, one at a time and one instruction a turn. A job that pauses the cycle finds all
 * outputs safe, and ends with a new survey, so no mode is ever remembered across it.
 */
#include "drivers/roboteq/jobs.h"

#include "base/memory.h"

#define JOB_TIMEOUT SEC(30)
#define RESET_TIMEOUT SEC(3)
/* How long the controller is left alone to apply its flash. */
#define APPLY_TIME MSEC(150)

enum { MAX_FAILURES = 3 };

static struct job *current(const struct link *link)
{
    struct job *job = TAILQ_FIRST(&link->jobs);
    return job && job->started ? job : NULL;
}

static struct rq_job *script_of(struct job *job)
{
    return CONTAINER_OF(job, struct rq_job, job);
}

static bool holds_by_encoder(const struct link *link, int encoder)
{
    return link->channels[encoder].holds && rq_motor(link, encoder)->mode & RQ_MODE_ENCODER;
}

/* A job that has an error is over, too, but may still have to wait for the survey. */
static bool has_steps_left(const struct link *link, struct job *job)
{
    if (job->error.kind != ERROR_NONE)
        return false;
    if (job->kind == JOB_RESET_COUNTERS)
        return !channels_empty(&rq_state(link)->job.uncleared);
    return script_of(job)->next_step < script_of(job)->step_count;
}

bool rq_job_needs_mailbox(const struct link *link)
{
    return current(link) && rq_state(link)->wire.mailbox == RQ_MAILBOX_OF_JOB;
}

/* True if the instruction was answered. */
static bool check_outcome(struct link *link, struct job *job, enum rq_outcome outcome)
{
    struct roboteq *rq = rq_state(link);
    const char *text = rq->wire.instruction.text;
    if (outcome == RQ_REJECTED || outcome == RQ_IGNORED)
        error_set(
            &job->error, ERROR_DEVICE,
            "The controller %s %s: this model or firmware lacks it, or does not take that value",
            outcome == RQ_REJECTED ? "rejected" : "ignored", text);
    else if (outcome == RQ_FAILED && ++rq->job.failures == MAX_FAILURES)
        error_set(&job->error, ERROR_TIMEOUT, "%s got no sound reply: check the cable", text);
    return outcome == RQ_ANSWERED;
}

static void take_cleared(struct link *link, enum rq_outcome outcome, int encoder)
{
    if (check_outcome(link, current(link), outcome)) {
        rq_set_counter(link, encoder, 0);
        channels_remove(&rq_state(link)->job.uncleared, RQ_C1 + encoder);
    }
}

static void take_value(struct link *link, struct rq_job *script, struct rq_step *step)
{
    struct roboteq *rq = rq_state(link);
    int address = step->entry->address;
    step->value = rq->wire.reply.values[step->entry->line];
    if (step->kind == RQ_STEP_SKIP_IF_EQUAL && step->value == script->number)
        script->step_count = script->next_step;
    if (step->kind != RQ_STEP_VERIFY)
        return;
    if (script->space == RQ_ENCODER &&
        (address == RQ_AT_TIME_BASE1 || address == RQ_AT_TIME_BASE1 + 1))
        rq->lasting.facts[RQ_TIME_BASE1 + address - RQ_AT_TIME_BASE1] = step->value;
    if (step->value != script->number)
        error_set(&script->job.error, ERROR_DEVICE,
                  "%s reads back as %d, not %d; the write was not sent again", step->entry->name,
                  step->value, (int)script->number);
}

/* For a step whose failure does not mean "try again". True if the script goes on past it. */
static bool passes_over(struct rq_job *script, const struct rq_step *step, enum rq_outcome outcome)
{
    if (step->kind == RQ_STEP_LOAD_COUNTER && outcome == RQ_FAILED)
        error_set(&script->job.error, ERROR_TIMEOUT,
                  "The load got no sound reply and was not sent again: read the counter to see "
                  "whether it ran");
    if (outcome == RQ_FAILED)
        return step->kind == RQ_STEP_WRITE || step->kind == RQ_STEP_LOAD_COUNTER;
    return outcome != RQ_ANSWERED &&
           (step->kind == RQ_STEP_READ_IF_THERE || step->kind == RQ_STEP_SKIP_IF_EQUAL);
}

static void take_step(struct link *link, enum rq_outcome outcome, int index)
{
    struct roboteq *rq = rq_state(link);
    struct rq_job *script = script_of(current(link));
    struct rq_step *step = &script->steps[index];
    bool passed = passes_over(script, step, outcome);
    if (!passed && !check_outcome(link, &script->job, outcome))
        return;
    script->next_step++;
    rq->job.failures = 0;
    if (passed)
        return;
    if (step->instruction.count > 0)
        take_value(link, script, step);
    else if (step->kind == RQ_STEP_LOAD_COUNTER)
        rq_set_counter(link, script->encoder, (int32_t)script->number);
    else if (step->kind == RQ_STEP_APPLY)
        rq->wire.free_at = link->now + APPLY_TIME;
}

static void send_reset(struct link *link, struct rq_job *script)
{
    struct roboteq *rq = rq_state(link);
    rq_send(link, &script->steps[script->next_step++].instruction);
    rq->resetting = true;
    for (int i = 0; i < RQ_MOTORS; i++)
        rq->counters[i].continues = false;
    rq_listen(link, RESET_TIMEOUT);
}

/* A count is loaded through the mailbox, which a hold or a damaged query may have overwritten. */
static void mind_mailbox(struct link *link, struct rq_job *script)
{
    struct roboteq *rq = rq_state(link);
    struct rq_motor *motor = rq_motor(link, script->encoder);
    if (rq->wire.mailbox != RQ_MAILBOX_OF_JOB)
        script->next_step = 0;
    rq->wire.mailbox = RQ_MAILBOX_OF_JOB;
    const struct rq_step *step = &script->steps[script->next_step];
    if (step->kind == RQ_STEP_FILL_MAILBOX)
        return;
    if (holds_by_encoder(link, script->encoder))
        motor->used = motor->sent_away = rq->lasting.driven = true;
    if (step->kind == RQ_STEP_LOAD_COUNTER)
        rq->counters[script->encoder].continues = false;
}

void rq_send_job_step(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    struct job *job = current(link);
    if (job->kind == JOB_RESET_COUNTERS) {
        int encoder = channels_next(&rq->job.uncleared, 0) - RQ_C1;
        rq->counters[encoder].continues = false;
        rq_ask(link, rq_encoder_command(RQ_CLEAR_COUNTER, encoder), take_cleared, encoder);
        return;
    }
    struct rq_job *script = script_of(job);
    if (script->steps[0].kind == RQ_STEP_FILL_MAILBOX)
        mind_mailbox(link, script);
    const struct rq_step *step = &script->steps[script->next_step];
    script->wrote = script->wrote || step->kind == RQ_STEP_WRITE;
    if (step->kind == RQ_STEP_RESET)
        send_reset(link, script);
    else
        rq_ask(link, step->instruction, take_step, script->next_step);
}

/* What depends on the unit is checked here: it may have changed since the call was made. */
static void vet(const struct link *link, struct job *job)
{
    bool resets = job->kind == JOB_RESET_COUNTERS;
    if ((resets || script_of(job)->space == RQ_ENCODER) && !channels_have(&link->present, RQ_C1))
        error_set(&job->error, ERROR_UNSUPPORTED, "%s has no encoder module, and this needs one",
                  link->name);
    const struct rq_register *entry = resets ? NULL : script_of(job)->steps[0].entry;
    if (entry && script_of(job)->space == RQ_ENCODER && entry->address >= RQ_AT_SERVO1 &&
        !channels_have(&link->present, RQ_SERVO1))
        error_set(&job->error, ERROR_UNSUPPORTED, "%s is on the safe list only on an AX3500",
                  entry->name);
    for (int i = 0; i < RQ_MOTORS; i++) {
        if (!holds_by_encoder(link, i))
            continue;
        if (resets && channels_have(&job->counters, RQ_C1 + i))
            error_set(&job->error, ERROR_UNSUPPORTED,
                      "M%d takes its position from C%d, so a reset would move it: use "
                      "roboteq.encoder.load if that is meant",
                      i + 1, i + 1);
        else if (!resets && script_of(job)->steps[0].kind == RQ_STEP_FILL_MAILBOX &&
                 script_of(job)->encoder == i && link->channels[i].refusal)
            error_set(&job->error, ERROR_UNSUPPORTED, "This would move M%d, but %s", i + 1,
                      link->channels[i].refusal);
    }
}

/* A reset makes 0 the target of a position channel, and so does an apply that selects the mode. */
static void vet_reload(const struct link *link, struct job *job)
{
    enum rq_step_kind kind = script_of(job)->steps[0].kind;
    for (int i = 0; i < RQ_MOTORS && !link->settings.options[RQ_OPTION_POSITION]; i++) {
        bool zeroes = kind == RQ_STEP_RESET || (kind == RQ_STEP_APPLY && !link->channels[i].holds);
        if (zeroes && rq_mode_after_reset(link, i) & RQ_MODE_POSITION)
            error_set(&job->error, ERROR_UNSUPPORTED,
                      "This would drive M%d to 0, since its stored mode is position mode: set "
                      "position = yes in the device's configuration, or another motor_mode",
                      i + 1);
    }
}

static void begin(struct link *link, struct job *job)
{
    struct roboteq *rq = rq_state(link);
    job->started = true;
    rq->job = (struct rq_job_state){link->now + JOB_TIMEOUT, job->counters};
    if (job->kind != JOB_RESET_COUNTERS)
        script_of(job)->model = rq->model;
    if (job->flags & JOB_PAUSES) {
        rq_hold_sent_away(link);
        vet_reload(link, job);
    }
    vet(link, job);
}

/* Once something is written, the rest follows: a stored mode must not be left unapplied. */
static void check_interruption(const struct link *link, struct job *job)
{
    if (job->kind != JOB_RESET_COUNTERS && script_of(job)->wrote)
        return;
    if (job->cancelled || link->closing)
        error_set(&job->error, ERROR_CANCELLED,
                  "The call was cancelled before it changed anything");
    else if (link->now >= rq_state(link)->job.deadline)
        error_set(&job->error, ERROR_TIMEOUT, "The wire had no room for the call within 30 s");
}

static void end(struct link *link, struct job *job)
{
    struct roboteq *rq = rq_state(link);
    if (link->state == LINK_PAUSED) {
        rq_begin_survey(link);
        return;
    }
    if (rq->resetting && !rq->saw_banner && !rq->saw_stream)
        error_set(&job->error, ERROR_DEVICE,
                  "The controller did not restart: expected its banner within 3 s, and none came; "
                  "the reset was not sent again");
    rq->resetting = false;
    if (rq->wire.mailbox == RQ_MAILBOX_OF_JOB)
        rq->wire.mailbox = RQ_MAILBOX_SPOILT;
    job_finish(link, job);
}

static bool may_send(struct link *link, const struct job *job)
{
    if (link->state == LINK_PAUSED)
        return true;
    /* A half line would spoil an instruction that is sent only once. */
    if (rq_state(link)->wire.unsure)
        return false;
    if (!(job->flags & JOB_PAUSES))
        return true;
    if (!rq_outputs_settled(link) || !link_outputs_confirmed(link))
        return false;
    for (int i = 0; i < RQ_MOTORS; i++)
        rq_motor(link, i)->zero_is_safe = false;
    link_set_paused(link, "its parameters are being written or reloaded: wait a moment");
    return true;
}

bool rq_tend_jobs(struct link *link)
{
    struct job *job;
    while (rq_state(link)->phase == RQ_RUNNING && (job = TAILQ_FIRST(&link->jobs))) {
        if (!job->started)
            begin(link, job);
        if (has_steps_left(link, job))
            check_interruption(link, job);
        if (has_steps_left(link, job))
            return may_send(link, job);
        end(link, job);
    }
    return false;
}
