/* The driver's tables, and its entry points. */
#include "drivers/roboteq/roboteq.h"

#include <string.h>

#include "drivers/roboteq/state.h"

#define FIRST_LISTENING MSEC(250)
#define READING_LIFE SEC(2)
/* What the next byte may need to reach the watchdog. */
#define WATCHDOG_MARGIN MSEC(20)

static const struct mode motor[] = {{"motor", NULL, -RQ_FULL_SCALE, RQ_FULL_SCALE}, {0}};
static const struct mode servo[] = {{"servo", NULL, -RQ_FULL_SCALE, RQ_FULL_SCALE}, {0}};
static const struct mode on_off[] = {{"switch", NULL, 0, 1}, {0}};
static const struct mode supply[] = {{"voltage", "mV", 0, 54785}, {"raw", NULL, 0, 255}, {0}};
static const struct mode internal[] = {{"voltage", "mV", 0, 28389}, {"raw", NULL, 0, 255}, {0}};
static const struct mode analog[] = {
    {"voltage", "mV", 0, 5000}, {"raw", NULL, -128, 127, true}, {0}};
static const struct mode amps[] = {{"current", "mA", 0, 255000}, {"raw", NULL, 0, 255}, {0}};
static const struct mode heat[] = {{"temperature", "°C", -40, 150}, {"raw", NULL, 0, 255}, {0}};
static const struct mode power[] = {{"raw", NULL, 0, RQ_FULL_SCALE}, {0}};
static const struct mode level[] = {{"level", NULL, 0, 1, true}, {0}};
static const struct mode counter[] = {{"count", NULL, -INT64_MAX, INT64_MAX, true}, {0}};
static const struct mode speed[] = {
    {"raw", NULL, -128, 127, true}, {"rate", "counts/s", -500000, 500000, true}, {0}};
static const struct mode bits[] = {{"raw", NULL, 0, 255}, {0}};

#define SERVO(n)                                                                                   \
    [RQ_SERVO1 + (n)-1] = {"servo" #n, CHANNEL_OUTPUT, servo, .optional = true, .holds = true}

static const struct channel_spec channels[RQ_CHANNELS] = {
    [RQ_M1] = {"M1", CHANNEL_MOTOR, motor},
    [RQ_M2] = {"M2", CHANNEL_MOTOR, motor},
    [RQ_OUT_C] = {"out_c", CHANNEL_OUTPUT, on_off},
    [RQ_OUT_D] = {"out_d", CHANNEL_OUTPUT, on_off, .optional = true},
    SERVO(1),
    SERVO(2),
    SERVO(3),
    SERVO(4),
    SERVO(5),
    SERVO(6),
    SERVO(7),
    SERVO(8),
    [RQ_SUPPLY] = {"supply", CHANNEL_INPUT, supply},
    [RQ_INTERNAL] = {"internal", CHANNEL_INPUT, internal},
    [RQ_ANALOG1] = {"analog1", CHANNEL_INPUT, analog},
    [RQ_ANALOG2] = {"analog2", CHANNEL_INPUT, analog},
    [RQ_ANALOG3] = {"analog3", CHANNEL_INPUT, analog, .optional = true},
    [RQ_ANALOG4] = {"analog4", CHANNEL_INPUT, analog, .optional = true},
    [RQ_AMPS1] = {"amps1", CHANNEL_INPUT, amps},
    [RQ_AMPS2] = {"amps2", CHANNEL_INPUT, amps},
    [RQ_TEMP1] = {"temp1", CHANNEL_INPUT, heat},
    [RQ_TEMP2] = {"temp2", CHANNEL_INPUT, heat},
    [RQ_POWER1] = {"power1", CHANNEL_INPUT, power},
    [RQ_POWER2] = {"power2", CHANNEL_INPUT, power},
    [RQ_IN_E] = {"in_e", CHANNEL_INPUT, level, .optional = true},
    [RQ_IN_F] = {"in_f", CHANNEL_INPUT, level},
    [RQ_ESTOP_PIN] = {"estop_pin", CHANNEL_INPUT, level},
    [RQ_C1] = {"C1", CHANNEL_COUNTER, counter, .optional = true},
    [RQ_C2] = {"C2", CHANNEL_COUNTER, counter, .optional = true},
    [RQ_SPEED1] = {"speed1", CHANNEL_INPUT, speed, .optional = true},
    [RQ_SPEED2] = {"speed2", CHANNEL_INPUT, speed, .optional = true},
    [RQ_FAULTS] = {"faults", CHANNEL_INPUT, bits, .optional = true},
};

static const struct driver_option options[] = {
    [RQ_OPTION_MODEL] = {"model", OPTION_CHOICE,
                         .choices =
                             CHOICES("auto", "AX500", "AX1500", "AX2550", "AX2850", "AX3500")},
    [RQ_OPTION_POSITION] = {"position", OPTION_BOOLEAN},
    [RQ_OPTION_INSTRUCTION_GAP] = {"instruction_gap", OPTION_DURATION, .max = MSEC(50)},
    [RQ_OPTION_WATCHDOG] = {"watchdog", OPTION_DURATION, SEC(1), MSEC(250), SEC(60)},
    {0},
};

static bool declare(struct link *link, struct error *error)
{
    int64_t model = link->settings.options[RQ_OPTION_MODEL];
    if (link->settings.period < RQ_LOOP_PERIOD)
        return refuse(error, ERROR_INVALID,
                      "period must be at least 16ms: a Roboteq takes a motor's commands no faster");
    if (link->settings.timeout < MSEC(20))
        return refuse(error, ERROR_INVALID,
                      "timeout must be at least 20ms: a Roboteq's replies take up to 15 ms");
    link->reading_life = later(READING_LIFE, link->settings.timeout);
    for (int index = RQ_SERVO1; index < RQ_OUTPUTS; index++) {
        if (model != RQ_UNKNOWN_MODEL && model != RQ_AX3500)
            link_rule_out(link, index);
    }
    for (int index = RQ_C1; model == RQ_AX500 && index <= RQ_SPEED2; index++)
        link_rule_out(link, index);
    for (int fact = 0; fact < RQ_FACTS; fact++)
        rq_state(link)->lasting.facts[fact] = RQ_UNREAD;
    return true;
}

static void start(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    rq_remember_owed_stops(link);
    *rq = (struct roboteq){.quickest_command = NEVER, .lasting = rq->lasting};
    /* It has neither a name nor a serial number, so only the adapter's can match. */
    if (link_identify(link, NULL, NULL))
        rq_listen(link, FIRST_LISTENING);
}

static void receive(struct link *link, const uint8_t *bytes, size_t size)
{
    struct rq_wire *wire = &rq_state(link)->wire;
    wire->heard_at = link->now;
    for (size_t i = 0; i < size && link->state != LINK_DOWN; i++)
        rq_hear(link, rq_scan(&wire->scanner, bytes[i]));
}

/* When the controller's watchdog will have dropped the outputs, unless we send something. */
static usec_t watchdog_deadline(const struct link *link)
{
    const struct roboteq *rq = rq_state(link);
    bool counts = link->state == LINK_ONLINE && rq->phase == RQ_RUNNING && rq_has_watchdog(link);
    usec_t longest_silence = link->settings.options[RQ_OPTION_WATCHDOG] - WATCHDOG_MARGIN;
    return counts ? rq->wire.sent_at + longest_silence : NEVER;
}

static void leave_if_watchdog_expired(struct link *link)
{
    const struct rq_wire *wire = &rq_state(link)->wire;
    if (link->now < watchdog_deadline(link))
        return;
    bool mute = wire->state == RQ_AWAITING && wire->heard_at <= wire->sent_at;
    if (mute)
        link_mark_overdue(link, wire->instruction.text, strlen(wire->instruction.text));
    rq_leave(link,
             mute ? NULL
                  : "nothing was sent for so long that the controller's watchdog has stopped the "
                    "motors: check whether this machine was suspended or overloaded");
}

/* The wire is free. Returns link->now if anything was done. */
static usec_t run(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    if (link->closing && !rq->closing) {
        rq->closing = true;
        rq_doubt_outputs(link);
    }
    bool job_waits = rq_tend_jobs(link);
    if (rq->phase != RQ_RUNNING)
        return link->now;
    if (link->state == LINK_PAUSED) {
        rq_send_job_step(link);
        return link->now;
    }
    if (link->closing && rq_outputs_settled(link)) {
        rq->lasting.driven = false;
        link_close(link);
        return NEVER;
    }
    return rq_schedule(link, job_waits);
}

static usec_t act(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    usec_t free_at = rq_wire_advance(link);
    if (rq->phase == RQ_LEAVING)
        return rq_send_last_stops(link);
    if (rq->phase == RQ_LISTENING || rq->phase == RQ_KNOCKING) {
        /* A motor that an earlier connection may have left running is worth the wait. */
        if (!link->closing || rq->lasting.driven)
            return rq_enter_serial_mode(link);
        link_close(link);
        return NEVER;
    }
    if (free_at > link->now)
        return free_at;
    return rq->phase == RQ_SURVEYING ? rq_survey(link) : run(link);
}

static void follow_owner(struct link *link)
{
    if (link->halt)
        rq_hold_sent_away(link);
    link->halt = link->stop_program = false;
    link->critical_life = rq_critical_life(link);
    if (link->settled < link->settings_serial)
        rq_publish_inputs(link);
    if (link->state == LINK_ONLINE && rq_state(link)->phase == RQ_RUNNING)
        rq_confirm_unchanged(link);
}

static usec_t advance(struct link *link)
{
    usec_t next = link->now;
    leave_if_watchdog_expired(link);
    follow_owner(link);
    while (next <= link->now && link->state != LINK_DOWN)
        next = act(link);
    link->roams = rq_motor(link, RQ_M1)->sent_away || rq_motor(link, RQ_M2)->sent_away;
    return earlier(next, watchdog_deadline(link));
}

const struct driver roboteq_driver = {
    .name = "roboteq",
    .product = "Roboteq AX controller",
    .silence_cure = "check that the controller has power, and that the cable joins its pins 2, 3 "
                    "and 5 to the port",
    .baud = 9600,
    .seven_even = true,
    .polls = true,
    .period = RQ_LOOP_PERIOD,
    .ttl = SEC(1),
    .channels = channels,
    .channel_count = RQ_CHANNELS,
    .unit_count = 1,
    .options = options,
    .methods = rq_methods,
    .state_size = sizeof(struct roboteq),
    .declare = declare,
    .start = start,
    .receive = receive,
    .advance = advance,
};
