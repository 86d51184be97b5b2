/* Motors that turn into counter pulses, with distance moves and synchronised pairs. */
#include <stdlib.h>

#include "sim/txc/area.h"

#define UNLIMITED INT64_MAX
/* A fraction counts microseconds times duty times pulse rate. */
#define WHOLE_PULSE SEC(TXSIM_FULL_DUTY)

bool txsim_id_is_new(const struct txsim_area *area, uint16_t id, uint16_t last)
{
    return area->options->ids_must_grow ? id > last : id != last;
}

void txsim_counter_add(struct txsim_area *area, int index, int64_t pulses)
{
    int64_t count = area->counts[index] + pulses;
    bool stuck = area->options->counter_sticks && count > INT16_MAX;
    area->counts[index] = stuck ? INT16_MAX : (uint16_t)count;
}

void txsim_counter_reset(struct txsim_area *area, int index)
{
    area->counters[index].stale_count = area->counts[index];
    area->counters[index].stale_replies = area->options->zero_lag;
    area->counts[index] = 0;
    area->motors[index].travelled = 0;
}

static bool coupled(const struct txsim_area *area, int a, int b)
{
    int master_a = area->motors[a].master, master_b = area->motors[b].master;
    return a != b && (master_a == b + 1 || master_b == a + 1 || (master_a && master_a == master_b));
}

static bool in_move(const struct txsim_area *area, int index)
{
    bool moving = area->motors[index].distance > 0;
    for (int other = 0; other < TXSIM_MOTORS; other++)
        moving |= coupled(area, index, other);
    return moving;
}

static int wanted_drive(const struct txsim_motor *motor)
{
    return motor->arrived || motor->halted ? 0 : motor->duties[0] - motor->duties[1];
}

static int64_t own_room(const struct txsim_motor *motor)
{
    return motor->distance ? motor->distance - motor->travelled : UNLIMITED;
}

/* Partners turn as fast as the slowest and as far as the nearest goal. */
static void drive(struct txsim_area *area, int index)
{
    struct txsim_motor *motor = &area->motors[index];
    int wanted = wanted_drive(motor), speed = abs(wanted);
    motor->room = own_room(motor);
    for (int other = 0; other < TXSIM_MOTORS && speed > 0; other++) {
        if (!coupled(area, index, other))
            continue;
        const struct txsim_motor *partner = &area->motors[other];
        speed = abs(wanted_drive(partner)) < speed ? abs(wanted_drive(partner)) : speed;
        motor->room = own_room(partner) < motor->room ? own_room(partner) : motor->room;
    }
    if (speed == 0 && area->drives[index] != 0 && area->is_motor[index])
        txsim_counter_add(area, index, area->options->coast);
    area->drives[index] = wanted < 0 ? -speed : speed;
    bool plain = !in_move(area, index);
    area->outputs[2 * index] = plain ? motor->duties[0] : wanted > 0 ? speed : 0;
    area->outputs[2 * index + 1] = plain ? motor->duties[1] : wanted < 0 ? speed : 0;
    area->turning |= speed > 0;
}

static void drive_all(struct txsim_area *area)
{
    area->turning = false;
    for (int i = 0; i < TXSIM_MOTORS; i++)
        drive(area, i);
}

static void start(struct txsim_area *area, int index, const struct txsim_motor_command *command)
{
    struct txsim_motor *motor = &area->motors[index];
    *motor = (struct txsim_motor){
        .duties = {command->duties[0], command->duties[1]},
        .id = command->id,
        .done_id = command->distance ? motor->done_id : command->id,
        .distance = command->distance,
        .master = command->master <= TXSIM_MOTORS ? command->master : 0,
    };
    txsim_counter_reset(area, index);
}

void txsim_motors_command(struct txsim_area *area,
                          const struct txsim_motor_command commands[TXSIM_MOTORS])
{
    for (int i = 0; i < TXSIM_MOTORS; i++) {
        if (txsim_id_is_new(area, commands[i].id, area->motors[i].id))
            start(area, i, &commands[i]);
    }
    for (int i = 0; i < TXSIM_MOTORS; i++) {
        struct txsim_motor *motor = &area->motors[i];
        const int *duties = commands[i].duties;
        bool moving = in_move(area, i);
        /* A move keeps the duties that came with its id; all that others can do is halt it. */
        motor->halted = moving && !duties[0] && !duties[1] && !area->options->stop_needs_id;
        if (!moving) {
            motor->duties[0] = duties[0];
            motor->duties[1] = duties[1];
        }
    }
    drive_all(area);
}

void txsim_motors_override(struct txsim_area *area, int output)
{
    for (int i = 0; i < TXSIM_MOTORS; i++) {
        struct txsim_motor *motor = &area->motors[i];
        *motor = (struct txsim_motor){.id = motor->id, .done_id = motor->done_id};
    }
    if (output > 0)
        area->motors[(output - 1) / 2].duties[(output - 1) % 2] = TXSIM_FULL_DUTY;
    drive_all(area);
}

/* In 1/512 pulses a second. Whatever hangs on two separate outputs has no encoder. */
static int64_t pace(const struct txsim_area *area, int index)
{
    return area->is_motor[index] ? llabs(area->drives[index]) * area->options->pulse_rate : 0;
}

static void turn(struct txsim_area *area, int index, usec_t duration)
{
    struct txsim_motor *motor = &area->motors[index];
    /* Whole seconds are taken apart, or a long time would overflow. */
    int64_t rate = pace(area, index), coarse = duration / SEC(1) * rate;
    int64_t fine = motor->fraction + duration % SEC(1) * rate + SEC(coarse % TXSIM_FULL_DUTY);
    int64_t pulses = coarse / TXSIM_FULL_DUTY + fine / WHOLE_PULSE;
    if (pulses > motor->room)
        pulses = motor->room;
    motor->fraction = fine % WHOLE_PULSE;
    motor->travelled += pulses;
    txsim_counter_add(area, index, pulses);
    if (own_room(motor) == 0) {
        motor->arrived = true;
        motor->done_id = motor->id;
    }
}

usec_t txsim_motors_advance(struct txsim_area *area, usec_t now)
{
    usec_t duration = now - area->time, next = NEVER;
    area->time = now;
    if (!area->turning)
        return NEVER;
    if (duration > 0) {
        for (int i = 0; i < TXSIM_MOTORS; i++)
            turn(area, i, duration);
        drive_all(area);
    }
    for (int i = 0; i < TXSIM_MOTORS; i++) {
        const struct txsim_motor *motor = &area->motors[i];
        int64_t rate = pace(area, i);
        if (rate > 0 && motor->room != UNLIMITED)
            next = earlier(next, now + 1 + (motor->room * WHOLE_PULSE - motor->fraction) / rate);
    }
    return next;
}
