/* The ROBO Interface driver: what gets the wire next, and what follows from a bad reply. */
#include "drivers/roboif/jobs.h"
#include "drivers/roboif/roboif.h"

void roboif_ask(struct link *link, struct session *session, const struct question *question,
                struct roboif_request request)
{
    session->asked = question;
    dialog_ask(link, &session->dialog, &request, SURPLUS_WINDOW, question->note);
}

static void start(struct link *link)
{
    struct session *session = link->driver_state;
    usec_t speak_at = dialog_restart(&session->dialog);
    *session = (struct session){session->dialog, session->kept, .speak_at = speak_at};
}

static void receive(struct link *link, const uint8_t *bytes, size_t size)
{
    struct session *session = link->driver_state;
    if (session->stage == STAGE_FILL && !session->asked)
        return;
    if (!session->asked)
        units_withdraw_readings(link);
    roboif_exchange_notice_bytes(link, session);
    dialog_receive(link, &session->dialog, bytes, size);
    roboif_connect_notice_bytes(link, session);
}

static void take_fault(struct link *link, struct session *session, const char *expected)
{
    /* A check needs the version, and one that fails leaves nothing else to try. */
    bool can_check = session->stage > STAGE_VERSION && !session->out_of_step;
    session->out_of_step = true;
    session->may_digress = false;
    if (link_count_bad_reply(link) && can_check)
        return;
    if (session->kept.outputs_on)
        roboif_send_off(link, session);
    link_lose_unanswered(link, expected);
}

static void conclude(struct link *link, struct session *session)
{
    static const struct question nothing = {.expected = "nothing unasked"};
    const struct question *asked = session->asked ? session->asked : &nothing;
    enum dialog_outcome outcome = dialog_finish(&session->dialog);
    session->asked = NULL;
    if (outcome == DIALOG_GOOD && asked->take && asked->take(link, session, &session->dialog.reply))
        return;
    if (asked->miss && asked->miss(link, session, outcome))
        return;
    if (outcome != DIALOG_SILENT) {
        take_fault(link, session, asked->expected);
        return;
    }
    /* Whatever we sent now might complete the request: the watchdog stops the outputs. */
    link_count_timeout(link);
    units_lose_silent(link, session->version.text[0], asked->expected);
}

static bool stop_waits(const struct link *link)
{
    return link->stop_serial > link->sent;
}

/* Whether something other than an exchange wants the wire. */
static bool wants_to_digress(const struct link *link, const struct session *session)
{
    if (stop_waits(link))
        return false;
    return roboif_must_stop(link, session) || roboif_sensors_due(link, session) ||
           roboif_jobs_ready(link) || link->now >= session->check_at;
}

static void digress(struct link *link, struct session *session)
{
    session->may_digress = false;
    if (roboif_must_stop(link, session)) {
        roboif_stop_program(link, session);
    } else if (roboif_sensors_due(link, session)) {
        roboif_sensors_send(link, session);
    } else if (roboif_jobs_ready(link)) {
        roboif_jobs_send(link, session);
    } else {
        session->check_at = link->now + CHECK_INTERVAL;
        session->checks_state = !session->checks_state;
        if (session->checks_state)
            roboif_check_run_state(link, session);
        else
            roboif_check_step(link, session);
    }
}

static void wind_down(struct link *link, struct session *session)
{
    if (!link_outputs_confirmed(link))
        roboif_exchange_send(link, session);
    else if (roboif_must_stop(link, session))
        roboif_stop_program(link, session);
    else
        roboif_take_leave(link, session);
}

/* At most one other request goes between two exchanges, and none ahead of a stop. */
static usec_t run_cycle(struct link *link, struct session *session)
{
    roboif_jobs_tidy(link);
    if (link->closing)
        wind_down(link, session);
    else if (session->may_digress && wants_to_digress(link, session))
        digress(link, session);
    else if (cycle_due(link))
        roboif_exchange_send(link, session);
    return link->next_tick;
}

static usec_t approach_cycle(struct link *link, struct session *session)
{
    bool must_stop = roboif_must_stop(link, session) && !session->stop_failed;
    if (link->program_running && link->closing && !must_stop) {
        roboif_take_leave(link, session);
    } else if (session->stage == STAGE_CYCLE && roboif_sensors_due(link, session) &&
               !link->closing) {
        roboif_sensors_send(link, session);
    } else if (session->stage == STAGE_CYCLE) {
        roboif_exchange_send(link, session);
    } else if (link->now >= session->speak_at || (link->program_running && must_stop)) {
        roboif_connect_next(link, session);
    }
    return session->speak_at;
}

/* With a free wire: sends what is due, or returns when something will be. */
static usec_t speak(struct link *link, struct session *session)
{
    if (session->out_of_step) {
        roboif_check_step(link, session);
        return NEVER;
    }
    if (link->state == LINK_ONLINE && session->stage == STAGE_CYCLE)
        return run_cycle(link, session);
    return approach_cycle(link, session);
}

static bool gives_up(struct link *link, struct session *session)
{
    /* Nothing is on while we are not yet active, or waiting for an erasure. */
    if (link->closing && session->stage <= STAGE_ACTIVATE && !roboif_must_stop(link, session)) {
        roboif_leave_at_once(link, session);
    } else if (link->now >= units_starved_at(link, session->fed_at)) {
        if (session->kept.outputs_on && (!session->dialog.busy || session->dialog.reply.size > 0))
            roboif_send_off(link, session);
        units_lose_starved(link, session->fed_at);
    }
    return link->state == LINK_DOWN;
}

static usec_t advance(struct link *link)
{
    struct session *session = link->driver_state;
    struct dialog *dialog = &session->dialog;
    if (gives_up(link, session))
        return NEVER;
    roboif_exchange_release(link, session);
    if (dialog->busy && link->now >= dialog_done_at(dialog))
        conclude(link, session);
    if (link->state == LINK_DOWN)
        return NEVER;

    usec_t next = dialog->busy ? NEVER : speak(link, session);
    if (link->state == LINK_ONLINE && roboif_exchange_may_overlap(session) && !link->closing &&
        !wants_to_digress(link, session)) {
        roboif_jobs_tidy(link);
        if (cycle_due(link))
            roboif_exchange_overlap(link, session);
        else
            return earlier(link->next_tick, dialog_done_at(dialog));
    }
    if (dialog->busy)
        next = earlier(dialog_done_at(dialog), roboif_exchange_release(link, session));
    return earlier(next, units_starved_at(link, session->fed_at));
}

static const struct driver_option options[] = {
    UNIT_OPTIONS(ROBOIF_UNITS - 1),
    [OPTION_EXCHANGE] = {"exchange", OPTION_CHOICE, .choices = CHOICES("full", "main", "short")},
    [OPTION_SENSOR_MODE] = {"sensor_mode", OPTION_CHOICE,
                            .choices = CHOICES("auto", "0", "1", "2", "3")},
    {0},
};

const struct driver roboif_driver = {
    .name = "roboif",
    .product = "ROBO Interface",
    .silence_cure = "check the 9 V supply and the cable, and that no other port of the interface "
                    "is in use; if its SER lamp flashes fast, press Port or use the driver "
                    "intelligent",
    .baud = 38400,
    .heeds_silence = true,
    .period = MSEC(10),
    .channels = roboif_channels,
    .channel_count = ROBOIF_CHANNELS,
    .unit_count = ROBOIF_UNITS,
    .options = options,
    .methods = roboif_methods,
    .state_size = sizeof(struct session),
    .declare = roboif_channels_declare,
    .start = start,
    .receive = receive,
    .advance = advance,
};
