/* What the controller does unasked: reset and banner, the log stream, and the watchdog. */
#include <stdio.h>
#include <string.h>

#include "sim/roboteq/controller.h"

#define LOADER_WINDOW MSEC(100)
#define LOG_CHARACTER_TIME MSEC(8)
#define W_PERIOD SEC(1)

static bool is_serial(const struct controller *controller)
{
    return controller->phase == PHASE_SERIAL || controller->phase == PHASE_SERIAL_WATCHDOG;
}

static void clear_outputs(struct controller *controller)
{
    controller->wants_out_c = false;
    controller->out_d = 0;
    memset(controller->servos, 0, sizeof(controller->servos));
}

static void clear_volatile_state(struct unit *unit)
{
    struct controller *controller = unit_state(unit);

    for (int i = 0; i < 2; i++) {
        controller->commands[i] = 0;
        controller->axes[i] = (struct axis){.commanded_at = controller->axes[i].commanded_at};
        controller->powers[i] = controller->drives[i] = controller->speeds[i] = 0;
    }
    clear_outputs(controller);
    controller->pwm = UINT8_MAX;
    controller_apply_flash(controller, true);
    encoder_reset(controller);
    controller->timed_out = controller->owes_w = false;
    controller->line_length = 0;
    controller->carriage_returns = 0;
    controller->loader_closes_at = controller->replying_until = 0;
    controller->phase_ends_at = controller->reset_at = NEVER;
    controller->watchdog_at = controller->log_at = controller->query_at = NEVER;
}

static void begin_reset(struct unit *unit)
{
    struct controller *controller = unit_state(unit);

    controller->phase = PHASE_RESETTING;
    controller->phase_ends_at = unit_now(unit) + delay_or_zero(controller->options.reset_time);
}

void controller_reset(struct unit *unit)
{
    struct controller *controller = unit_state(unit);

    controller->counts.resets++;
    controller->faults &= ~TRIPS_LATCHED;
    controller->counters[0] = controller->counters[1] = 0;
    clear_volatile_state(unit);
    begin_reset(unit);
}

static void begin_stored_mode(struct unit *unit)
{
    struct controller *controller = unit_state(unit);

    controller->phase = controller->flash[FLASH_INPUT_MODE];
    controller->phase_ends_at = NEVER;
    controller->reset_at = unit_time_after(unit, controller->options.reset_loop);
    controller->log_at = is_serial(controller) ? NEVER : unit_now(unit);
    controller->log[0] = '\0';
    controller->log_sent = 0;
    controller_feed_watchdog(unit);
}

void controller_power_on(struct unit *unit)
{
    struct controller *controller = unit_state(unit);

    if (controller->has_been_on) {
        controller_reset(unit);
        return;
    }
    /* The first time, the options say which counts and faults are found. */
    controller->has_been_on = true;
    controller->step_at = unit_now(unit) + CONTROL_PERIOD;
    controller->instruction_at = NEVER;
    controller->axes[0].commanded_at = controller->axes[1].commanded_at = NEVER;
    clear_volatile_state(unit);
    if (controller->options.cold_start)
        begin_reset(unit);
    else
        begin_stored_mode(unit);
}

static void send_banner(struct unit *unit)
{
    /* The dates of the older two are made up. */
    static const char *const TITLES[] = {
        [FIRMWARE_1_9B] = "RoboteQ  v1.9b 05/27/07",
        [FIRMWARE_1_7] = "RoboteQ  v1.7  02/01/05",
        [FIRMWARE_1_6] = "RoboteQ  v1.6  03/01/04",
    };
    struct controller *controller = unit_state(unit);
    const struct controller_options *options = &controller->options;
    int64_t mode = controller->flash[FLASH_INPUT_MODE];
    bool as_printed = options->banner == BANNER_AS_PRINTED && options->firmware == FIRMWARE_1_9B;
    char text[80];

    snprintf(text, sizeof(text), "%s%s\rs\r%s%s", options->banner == BANNER_EMPTY_LINE ? "\r" : "",
             as_printed ? "Roboteq v1.9b 06/01/07" : TITLES[options->firmware],
             encoder_is_fitted(controller) ? "RoboEnc  v1.7  02/01/05\r13\r" : "",
             mode == PHASE_SERIAL || mode == PHASE_SERIAL_WATCHDOG ? "OK\r" : "");
    unit_send(unit, text, strlen(text));
    controller->phase = PHASE_BANNER;
    controller->phase_ends_at = later(unit_sent_at(unit), unit_now(unit));
    controller->loader_closes_at = controller->phase_ends_at + LOADER_WINDOW;
}

void controller_enter_serial(struct unit *unit)
{
    struct controller *controller = unit_state(unit);

    controller->counts.serial_entries++;
    controller->phase = PHASE_SERIAL_WATCHDOG;
    controller->log_at = NEVER;
    unit_send(unit, "OK\r", 3);
    controller_feed_watchdog(unit);
}

static void send_log_character(struct unit *unit)
{
    struct controller *controller = unit_state(unit);

    if (!controller->log[controller->log_sent]) {
        controller_write_log_line(controller);
        controller->log_sent = 0;
    }
    unit_send(unit, &controller->log[controller->log_sent++], 1);
    controller->log_at = unit_now(unit) + LOG_CHARACTER_TIME;
}

void controller_feed_watchdog(struct unit *unit)
{
    struct controller *controller = unit_state(unit);
    usec_t timeout = controller->options.watchdog;

    /* The watchdog counts periods of the PWM. */
    if (controller->phase == PHASE_SERIAL_WATCHDOG && timeout != NEVER)
        controller->watchdog_at = unit_now(unit) + timeout * controller->pwm / UINT8_MAX;
    else
        controller->watchdog_at = NEVER;
    controller->timed_out = false;
    for (int i = 0; i < 2; i++) {
        struct axis *axis = &controller->axes[i];

        if (axis->resumes) {
            controller->commands[i] = axis->last_command;
            axis->engaged = true;
            axis->resumes = false;
        }
    }
}

static void time_out(struct controller *controller)
{
    const struct controller_options *options = &controller->options;

    controller->timed_out = true;
    controller->owes_w = options->w_in_reply;
    controller->counts.watchdog_expiries++;
    for (int i = 0; i < 2; i++) {
        struct axis *axis = &controller->axes[i];

        axis->last_command = controller->commands[i];
        axis->resumes = axis->engaged && options->watchdog_resumes;
        axis->engaged = axis->engaged && options->watchdog_centres;
        controller->commands[i] = 0;
    }
    if (options->watchdog_clears_outputs)
        clear_outputs(controller);
}

static void bark(struct unit *unit)
{
    struct controller *controller = unit_state(unit);

    if (!controller->timed_out)
        time_out(controller);
    unit_send(unit, "W", 1);
    controller->watchdog_at = unit_now(unit) + W_PERIOD;
}

usec_t controller_advance(struct unit *unit)
{
    struct controller *controller = unit_state(unit);
    usec_t now = unit_now(unit);

    for (; controller->step_at <= now; controller->step_at += CONTROL_PERIOD)
        motors_step(controller);
    if (now >= controller->reset_at)
        controller_reset(unit);
    if (now >= controller->phase_ends_at && controller->phase == PHASE_RESETTING)
        send_banner(unit);
    if (now >= controller->phase_ends_at)
        begin_stored_mode(unit);
    if (now >= controller->log_at)
        send_log_character(unit);
    if (now >= controller->watchdog_at)
        bark(unit);
    controller_watch_pins(controller);
    return earlier(earlier(controller->reset_at, controller->phase_ends_at),
                   earlier(controller->log_at, controller->watchdog_at));
}
