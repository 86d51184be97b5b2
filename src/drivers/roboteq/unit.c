/* What follows from the survey's facts: the modes of the motors, the channels and the warnings. */
#include <string.h>

#include "base/memory.h"
#include "drivers/roboteq/state.h"

enum { INPUT_MODE_WITHOUT_WATCHDOG = 1, MIXED_POWER = 1, MIXED_SPEED = 5, MOTOR_MODE_BITS = 0x07 };

/* A flash location that was never written is refused, and stands for its default. */
static int stored(const struct link *link, enum rq_fact fact)
{
    int value = rq_state(link)->lasting.facts[fact];
    return value == RQ_ABSENT ? 0 : value;
}

int rq_stored_channel_mode(int motor_mode, int motor)
{
    enum { P = RQ_MODE_POSITION, S = RQ_MODE_SPEED, FIRST_ENCODER_BIT = 6 };
    /* Mode 7 is not documented, so it is taken for the kind in which a 0 does harm. */
    static const int kinds[][RQ_MOTORS] = {{0, 0}, {0, 0}, {0, P}, {P, P},
                                           {S, S}, {S, S}, {S, P}, {P, P}};
    bool encoder = motor_mode >> (FIRST_ENCODER_BIT + motor) & 1;
    return kinds[motor_mode & MOTOR_MODE_BITS][motor] | (encoder ? RQ_MODE_ENCODER : 0);
}

int rq_mode_after_reset(const struct link *link, int motor)
{
    return rq_stored_channel_mode(stored(link, RQ_STORED_MODE), motor);
}

const char *rq_channel_mode_name(int mode)
{
    bool encoder = mode & RQ_MODE_ENCODER;
    if (mode & RQ_MODE_POSITION)
        return encoder ? "position by encoder" : "position by analog input";
    if (mode & RQ_MODE_SPEED)
        return encoder ? "speed by encoder" : "speed by analog input";
    return "power";
}

bool rq_is_mixed(int motor_mode)
{
    int mode = motor_mode & MOTOR_MODE_BITS;
    return mode == MIXED_POWER || mode == MIXED_SPEED;
}

const char *rq_input_mode_name(int mode)
{
    static const char *const names[] = {"R/C", "serial without watchdog", "serial with watchdog",
                                        "analog"};
    return mode < (int)COUNT_OF(names) ? names[mode] : "unknown";
}

bool rq_has_watchdog(const struct link *link)
{
    return rq_state(link)->input_mode != INPUT_MODE_WITHOUT_WATCHDOG;
}

static bool adopt_model(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    enum rq_model configured = (enum rq_model)link->settings.options[RQ_OPTION_MODEL];
    enum rq_model found = rq_model_from_register(stored(link, RQ_MODEL_REGISTER));
    rq->model = configured == RQ_UNKNOWN_MODEL ? found : configured;
    if (found == RQ_UNKNOWN_MODEL || found == rq->model ||
        (found == RQ_AX2550 && configured == RQ_AX2850))
        return true;
    link_lose(link,
              "another model answers: expected an %s, got an %s; correct the key model, or leave "
              "it out",
              rq_model_name(configured), rq_model_name(found));
    return false;
}

static void adopt_motor_mode(struct link *link, int index)
{
    struct roboteq *rq = rq_state(link);
    struct rq_motor *motor = rq_motor(link, index);
    int after_reset = rq_mode_after_reset(link, index);
    int in_ram = rq->lasting.facts[RQ_CHANNEL_MODE1 + index];
    int mode = in_ram == RQ_ABSENT ? after_reset : in_ram;
    bool position = mode & RQ_MODE_POSITION;
    bool refused = position && !link->settings.options[RQ_OPTION_POSITION];
    /* After a change of ours, the last command has turned into a target. */
    bool switched = link->state == LINK_PAUSED && mode != motor->mode;
    motor->used = position && !refused && (motor->used || switched);
    motor->mode = mode;
    motor->zero_is_safe = !((mode | after_reset) & RQ_MODE_POSITION);
    motor->hold_step = 0;
    link->channels[index].refusal =
        refused ? "it is in position mode, where a value is a place to drive to; set position = "
                  "yes in the device's configuration to allow that"
                : NULL;
    link_set_holds(link, index, position);
    link_set_info(link, 0, index ? "M2_mode" : "M1_mode", "%s", rq_channel_mode_name(mode));
}

void rq_adopt_modes(struct link *link)
{
    if (!adopt_model(link))
        return;
    for (int index = 0; index < RQ_MOTORS; index++)
        adopt_motor_mode(link, index);
    for (int index = 0; index < RQ_SERVO1; index++) {
        rq_state(link)->outputs[index] = (struct rq_output){.has = VALUE_UNKNOWN};
        rq_state(link)->lasting.owed_stops[index] = false;
    }
    rq_doubt_outputs(link);
}

static void adopt_channels(struct link *link)
{
    const struct roboteq *rq = rq_state(link);
    bool module = rq->lasting.facts[RQ_COUNTER_PROBE] != RQ_ABSENT;
    /* Firmware 1.9b brought the model register, the fault register and the query ?r together. */
    bool recent = rq->lasting.facts[RQ_MODEL_REGISTER] != RQ_ABSENT;
    for (int index = RQ_M2; index < RQ_SERVO1; index++)
        link_set_present(link, index, !rq->outputs[index].absent);
    for (int index = RQ_SERVO1; index < RQ_OUTPUTS; index++)
        link_set_present(link, index, module && rq->model == RQ_AX3500);
    for (int index = RQ_C1; index <= RQ_SPEED2; index++)
        link_set_present(link, index, module);
    link_set_present(link, RQ_IN_E, !module);
    link_set_present(link, RQ_ANALOG3, recent);
    link_set_present(link, RQ_ANALOG4, recent);
    link_set_present(link, RQ_FAULTS, recent);
    link_set_info(link, 0, "encoder_module", "%s", module ? "yes" : "no");
}

static void adopt_mixing(struct link *link)
{
    bool mixed = rq_is_mixed(stored(link, RQ_STORED_MODE)) && channels_have(&link->present, RQ_M2);
    link->tied = (struct channel_set){0};
    for (int index = 0; mixed && index < RQ_MOTORS; index++)
        channels_add(&link->tied, index);
    link_set_info(link, 0, "mixed", "%s", mixed ? "yes" : "no");
}

/* Whether these also shape serial commands is not known, so users are shown them. */
static void report_shaping(struct link *link)
{
    static const char *const keys[] = {"dead_band", "curve1", "curve2"};
    for (int i = 0; i < (int)COUNT_OF(keys); i++) {
        int value = rq_state(link)->lasting.facts[RQ_DEAD_BAND + i];
        if (value != RQ_ABSENT)
            link_set_info(link, 0, keys[i], "%d", value);
    }
}

void rq_adopt_inputs(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    /* A newly stored input mode takes effect only at a reset. */
    if (link->state == LINK_CONNECTING || rq->resetting)
        rq->input_mode = stored(link, RQ_INPUT_MODE);
    adopt_channels(link);
    adopt_mixing(link);
    report_shaping(link);
    link_set_info(link, 0, "model", "%s", rq_model_name(rq->model));
    link_set_info(link, 0, "input_mode", "%s", rq_input_mode_name(rq->input_mode));
    memset(link->warnings, 0, sizeof link->warnings);
    if (!rq_has_watchdog(link))
        link_warn(link,
                  "the controller has no watchdog (input mode 1), so its motors keep running "
                  "if the cable or ftd fails: set the parameter input_mode to 2 and reset it");
    if (rq->model == RQ_UNKNOWN_MODEL)
        link_warn(link, "the firmware does not name its model, so amps1 and amps2 are unknown: set "
                        "the key model in the device's configuration");
}
