/*
 * One step of the control loop, and the motors that obey it. The motors have no inertia, and the
 * closed loops are ideal: they ask for exactly the power that would remove the error in one step,
 * whatever the gains say. With reversed or broken feedback they still run away.
 */
#include <stdlib.h>

#include "sim/roboteq/controller.h"

#define STEP_SECONDS ((double)CONTROL_PERIOD / SEC(1))
#define MV_A_UNIT (ANALOG_MAX_MV / 2.0 / FULL_SCALE)
#define POTENTIOMETER_MV_A_SECOND 2500.0 /* at full power */

enum { STALL_CUT_OFF = 1 << 3, STALL_POWER = 32, STALL_STEPS = 62 };

static double limit(double value, double size)
{
    return value > size ? size : value < -size ? -size : value;
}

/* The dead band and the curve, as they treat a joystick. */
static double shape(const struct controller *controller, int channel)
{
    static const double DEAD_BANDS[] = {0, 0.08, 0.16, 0.24, 0.32, 0.40, 0.46, 0.54};
    static const double BENDS[] = {0, -1, -0.5, 0.5, 1};
    double band = DEAD_BANDS[controller->applied[FLASH_DEAD_BAND]];
    double size = (double)llabs(controller->commands[channel]) / FULL_SCALE;

    size = size <= band ? 0 : (size - band) / (1 - band);
    size += BENDS[controller_curve(controller, channel)] * size * (1 - size);
    return size * (controller->commands[channel] < 0 ? -FULL_SCALE : FULL_SCALE);
}

static double channel_value(const struct controller *controller, int channel)
{
    return controller->options.shapes_serial ? shape(controller, channel)
                                             : (double)controller->commands[channel];
}

static double target(const struct controller *controller, int motor)
{
    const struct controller_options *options = &controller->options;
    double value = channel_value(controller, motor);

    if (controller_is_mixed(controller)) {
        double steering = channel_value(controller, 1);

        value = channel_value(controller, 0) +
                (motor == options->steering_reversed ? steering : -steering);
        value = options->mixing_halves ? value / 2 : limit(value, FULL_SCALE);
    }
    return controller_is_inverted(controller) ? -value : value;
}

/* Counts a second for each unit of power. */
static double counts_a_unit(const struct controller *controller)
{
    return (double)controller->options.counts_per_second / FULL_SCALE;
}

static double power_for_position(const struct controller *controller, int motor)
{
    double wanted = (double)nearest(target(controller, motor));

    if (controller->loops[motor] & LOOP_ENCODER) {
        double counts =
            (wanted + encoder_distance(controller, motor)) * encoder_divider(controller);

        return counts / (counts_a_unit(controller) * STEP_SECONDS);
    }
    double millivolts = (wanted - controller_analog(controller, motor)) * MV_A_UNIT;
    return millivolts / (POTENTIOMETER_MV_A_SECOND * STEP_SECONDS) * FULL_SCALE;
}

static double power_for_speed(const struct controller *controller, int motor)
{
    const struct axis *axis = &controller->axes[motor];
    double wanted = target(controller, motor);

    if (controller->loops[motor] & LOOP_ENCODER)
        return axis->drive + (wanted - encoder_speed(controller, motor, axis->rate)) /
                                 encoder_speed(controller, motor, counts_a_unit(controller));
    return (double)nearest(axis->drive) + wanted - controller_analog(controller, motor);
}

/* A loop rests until its first command, so that tests can tell who set a motor going. */
static bool is_engaged(const struct controller *controller, int motor)
{
    return controller->axes[motor].engaged ||
           (controller_is_mixed(controller) && controller->axes[!motor].engaged);
}

static double next_drive(const struct controller *controller, int motor)
{
    int ramp = controller->applied[FLASH_RAMP];
    double slew = (4 * ((ramp & 0x0F) + 1) - (ramp >> 4)) * FULL_SCALE / 128.0;
    double drive = controller->axes[motor].drive, wanted = 0;
    bool engaged = is_engaged(controller, motor);

    if (controller_faults(controller))
        return 0;
    if (controller->loops[motor] & LOOP_POSITION)
        return engaged ? limit(power_for_position(controller, motor), FULL_SCALE) : 0;
    if (engaged)
        wanted = controller->loops[motor] & LOOP_SPEED ? power_for_speed(controller, motor)
                                                       : target(controller, motor);
    return limit(drive + limit(wanted - drive, slew > 1 ? slew : 1), FULL_SCALE);
}

/* Adds to `spare`, and takes out what is whole. */
static int64_t take_whole(double *spare, double amount)
{
    int64_t whole = nearest(*spare + amount);

    *spare += amount - (double)whole;
    return whole;
}

/* `sensed` is the speed that the sensor sees, in units of power. */
static void move_analog_sensor(struct controller *controller, int motor, double sensed)
{
    int64_t *millivolts = &controller->analog[motor];

    if (controller->loops[motor] & LOOP_ENCODER)
        return;
    if (controller->loops[motor] & LOOP_POSITION)
        *millivolts += take_whole(&controller->axes[motor].spare_mv,
                                  sensed / FULL_SCALE * POTENTIOMETER_MV_A_SECOND * STEP_SECONDS);
    else if (controller->loops[motor] & LOOP_SPEED)
        *millivolts = nearest(ANALOG_MAX_MV / 2.0 + sensed * MV_A_UNIT);
    *millivolts = clamp(*millivolts, 0, ANALOG_MAX_MV);
}

static void turn(struct controller *controller, int motor)
{
    static const int SENSES[] = {
        [FEEDBACK_NORMAL] = 1, [FEEDBACK_REVERSED] = -1, [FEEDBACK_BROKEN] = 0};
    struct axis *axis = &controller->axes[motor];
    int sense = SENSES[controller->feedback[motor]];
    double rate = axis->drive * counts_a_unit(controller) + (double)controller->pushed[motor];

    controller->travel[motor] += llabs(take_whole(&axis->spare_travel, rate * STEP_SECONDS));
    move_analog_sensor(controller, motor, sense * rate / counts_a_unit(controller));
    axis->rate = encoder_is_up(controller) ? sense * rate : 0;
    int64_t counts = take_whole(&axis->spare_counts, axis->rate * STEP_SECONDS);
    controller->counters[motor] = (int32_t)(controller->counters[motor] + counts);
}

static void observe(struct controller *controller, int motor)
{
    struct axis *axis = &controller->axes[motor];

    controller->drives[motor] = nearest(axis->drive);
    controller->powers[motor] = llabs(controller->drives[motor]);
    controller->speeds[motor] =
        clamp(nearest(encoder_speed(controller, motor, axis->rate)), -FULL_SCALE, FULL_SCALE);
    axis->smoothed +=
        (int)nearest((encoder_speed_or_distance(controller, motor) - axis->smoothed) / 2.0);

    bool stalled = controller->applied[FLASH_SWITCHES] & STALL_CUT_OFF &&
                   controller->powers[motor] >= STALL_POWER && !nearest(axis->rate);
    axis->stalled_steps = stalled ? axis->stalled_steps + 1 : 0;
    if (axis->stalled_steps >= STALL_STEPS)
        controller->faults |= TRIP_ENCODER;
}

void motors_step(struct controller *controller)
{
    for (int motor = 0; motor < 2; motor++) {
        controller->axes[motor].drive = next_drive(controller, motor);
        turn(controller, motor);
        observe(controller, motor);
    }
}
