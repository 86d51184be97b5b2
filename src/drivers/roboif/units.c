#include "drivers/roboif/units.h"

#include <inttypes.h>

#include "base/duration.h"

const struct mode unit_motor_modes[] = {
    [PAIR_MOTOR] = {"motor", NULL, -ROBOIF_STEPS, ROBOIF_STEPS},
    [PAIR_OUTPUTS] = {"outputs", NULL, -ROBOIF_STEPS, ROBOIF_STEPS},
    {0},
};
const struct mode unit_lamp_modes[] = {{"output", NULL, 0, ROBOIF_STEPS}, {0}};
const struct mode unit_switch_modes[] = {{"switch", NULL, 0, 1, .invertible = true}, {0}};

int units_count(const struct link *link)
{
    return 1 + (int)link->settings.options[OPTION_EXTENSIONS];
}

bool units_declare(struct link *link, struct error *error)
{
    usec_t watchdog = link->settings.options[OPTION_WATCHDOG];
    if (link->settings.period > watchdog / 2)
        return refuse(error, ERROR_INVALID,
                      "period is %s, but the %s drops its outputs after %s without an exchange: "
                      "use at most %s",
                      duration_format(link->settings.period).text, link->driver->product,
                      duration_format(watchdog).text, duration_format(watchdog / 2).text);
    for (int index = link->driver->channel_count; index < link->channel_count; index++) {
        if (link->channels[index].unit < units_count(link))
            link_set_present(link, index, true);
        else
            link_rule_out(link, index);
    }
    return true;
}

static void add_pair(const struct link *link, int motor, int first, struct roboif_outputs *outputs)
{
    int levels[2];
    link_pair_levels(link, motor, levels);
    bool running = link->channels[motor].settings.mode == PAIR_MOTOR && (levels[0] || levels[1]);
    for (int i = 0; i < 2; i++) {
        /* Other drivers give both terminals of a motor its speed. */
        int step = running ? levels[0] + levels[1] : levels[i];
        unsigned terminal = 1U << (first + i);
        outputs->speeds[first + i] = (uint8_t)(step ? step - 1 : 0);
        outputs->on |= levels[i] ? terminal : 0;
        outputs->motors |= running ? terminal : 0;
    }
}

bool units_outputs(const struct link *link, struct roboif_outputs outputs[ROBOIF_UNITS])
{
    bool any = false;
    for (int unit = 0; unit < ROBOIF_UNITS; unit++) {
        outputs[unit] = (struct roboif_outputs){0};
        int first_motor = unit * link->driver->channel_count + UNIT_M1;
        for (int pair = 0; unit < units_count(link) && pair < ROBOIF_TERMINALS / 2; pair++)
            add_pair(link, first_motor + pair, 2 * pair, &outputs[unit]);
        any |= outputs[unit].on != 0;
    }
    return any;
}

void units_publish_switches(struct link *link, const uint8_t *switches)
{
    for (int unit = 0; unit < units_count(link); unit++) {
        int first = unit * link->driver->channel_count + UNIT_I1;
        for (int n = 0; n < ROBOIF_TERMINALS; n++)
            link_publish(link, first + n, switches[unit] >> n & 1);
    }
}

void units_withdraw_readings(struct link *link)
{
    CHANNELS_FOREACH(index, &link->listed) {
        if (!channel_is_output(&link->channels[index]))
            link_publish(link, index, VALUE_UNKNOWN);
    }
}

usec_t units_starved_at(const struct link *link, usec_t fed_at)
{
    /* The margin is for the time that a request spends in an adapter and on the wire. */
    usec_t watchdog = link->settings.options[OPTION_WATCHDOG];
    return link->state == LINK_ONLINE ? fed_at + watchdog - watchdog / 6 : NEVER;
}

void units_lose_starved(struct link *link, usec_t fed_at)
{
    link_lose(link,
              "no exchange was completed for %" PRId64 " ms, so the %s may have dropped its "
              "outputs: check the cable, and that this machine is not overloaded",
              (link->now - fed_at) / MSEC(1), link->driver->product);
}

void units_lose_silent(struct link *link, bool answered_before, const char *expected)
{
    if (!answered_before)
        link_lose_unanswered(link, expected);
    else if (link_count_reset(link))
        link_lose_to_reset_loop(link, expected, "silence");
    else
        link_lose(link,
                  "the %s fell silent: expected %s, but nothing came, as after a reset or a "
                  "lost byte; check its power supply and the cable",
                  link->driver->product, expected);
}
