/*
 * Cuts the byte stream into requests. The wire has no framing: the first byte fixes the length, so
 * after a lost byte the payload of the next request is run as commands, as on the real device.
 */
#include <string.h>

#include "base/memory.h"
#include "sim/roboif/interface.h"

static const uint8_t ACTIVATION[] = "\xA1"
                                    "ft-Robo-ON-V1";
enum { ACTIVATION_SIZE = sizeof(ACTIVATION) - 1, ANY = -1 };

enum kind { OTHER, DISTANCE, EXCHANGE, SHORT_EXCHANGE, LEGACY_EXCHANGE };

struct command {
    uint8_t code;
    int second; /* the byte that must follow, or ANY */
    size_t size;
    enum kind kind;
    void (*run)(struct unit *unit, const uint8_t *request);
};

static void activate_again(struct unit *unit, const uint8_t *request)
{
    const struct interface *interface = unit_state(unit);

    if (memcmp(request, ACTIVATION, ACTIVATION_SIZE) != 0)
        interface_undefined(unit, request[0]);
    else if (interface->options.second_activation)
        interface_activate(unit, request);
}

static const struct command COMMANDS[] = {
    {0xA1, ANY, ACTIVATION_SIZE, OTHER, activate_again},
    {0xA2, ANY, 1, OTHER, interface_deactivate},
    {0xF2, ANY, 17, EXCHANGE, interface_exchange_all},
    {0x81, ANY, 5, SHORT_EXCHANGE, interface_exchange_short},
    {0x82, ANY, 5, SHORT_EXCHANGE, interface_exchange_main},
    {0xC1, ANY, 2, LEGACY_EXCHANGE, interface_exchange_legacy},
    {0xC5, ANY, 2, LEGACY_EXCHANGE, interface_exchange_legacy},
    {0xC9, ANY, 2, LEGACY_EXCHANGE, interface_exchange_legacy},
    {0xC2, ANY, 3, LEGACY_EXCHANGE, interface_exchange_legacy},
    {0xC6, ANY, 3, LEGACY_EXCHANGE, interface_exchange_legacy},
    {0xCA, ANY, 3, LEGACY_EXCHANGE, interface_exchange_legacy},
    {0xF0, ANY, 2, OTHER, interface_query},
    {0xF1, 0x01, 11, DISTANCE, interface_set_distance_mode},
    {0xF4, ANY, 2, OTHER, interface_start},
    {0xF5, ANY, 2, OTHER, interface_delete},
    {0xF8, ANY, 1, OTHER, interface_stop},
    {0xF9, ANY, 2, OTHER, interface_select},
    {0xFA, ANY, 2, OTHER, interface_name},
    {0xFB, 0x81, 2, OTHER, interface_read_radio},
    {0xFB, 0x01, 5, OTHER, interface_store_radio},
};

static bool is_exchange(const struct command *command)
{
    return command->kind >= EXCHANGE;
}

static bool is_understood(const struct interface *interface, const struct command *command)
{
    const struct interface_options *options = &interface->options;

    if (interface->intelligent)
        return command->kind == LEGACY_EXCHANGE;
    if (is_exchange(command) && interface->running && options->while_running == RUNNING_UNDEFINED)
        return false;
    if (command->kind == SHORT_EXCHANGE)
        return options->short_exchanges == SHORT_WORK;
    return command->kind != DISTANCE || options->distance_command;
}

/* The command that the bytes received so far may still become. */
static const struct command *find_command(const struct interface *interface)
{
    for (const struct command *command = COMMANDS; command < COMMANDS + COUNT_OF(COMMANDS);
         command++) {
        bool second_fits = command->second == ANY || interface->received < 2 ||
                           command->second == interface->request[1];

        if (command->code == interface->request[0] && second_fits &&
            is_understood(interface, command))
            return command;
    }
    return NULL;
}

static void run(struct unit *unit, const struct command *command)
{
    struct interface *interface = unit_state(unit);
    const struct interface_options *options = &interface->options;

    interface->counts.requests++;
    if (is_exchange(command) && interface->running && options->while_running == RUNNING_IGNORED)
        return;
    if (is_exchange(command) || options->queries_keep_alive)
        interface->outputs_drop_at = interface_timeout(unit);
    interface->counts.exchanges += is_exchange(command);
    interface->counts.short_requests += command->kind == SHORT_EXCHANGE;
    command->run(unit, interface->request);
}

static void await_activation(struct unit *unit, uint8_t byte)
{
    struct interface *interface = unit_state(unit);

    if (byte == ACTIVATION[interface->received])
        interface->received++;
    else
        interface->received = byte == ACTIVATION[0];
    if (interface->received == ACTIVATION_SIZE) {
        interface->received = 0;
        interface->counts.requests++;
        interface_activate(unit, ACTIVATION);
    }
}

void interface_receive(struct unit *unit, uint8_t byte)
{
    struct interface *interface = unit_state(unit);

    if (unit_now(unit) < interface->busy_until) {
        interface->counts.bytes_while_busy++;
        return;
    }
    interface->pause_at = interface_timeout(unit);
    if (!interface->active) {
        await_activation(unit, byte);
        return;
    }
    interface->request[interface->received++] = byte;

    const struct command *command = find_command(interface);
    if (command && interface->received < command->size)
        return;
    interface->received = 0;
    if (command)
        run(unit, command);
    else
        interface_undefined(unit, interface->request[0]);
}

void interface_undefined(struct unit *unit, uint8_t code)
{
    struct interface *interface = unit_state(unit);

    interface->counts.undefined_codes++;
    if (interface->options.undefined_code == UNDEFINED_ANSWERED)
        interface_reply_byte(unit, (uint8_t)~code);
    else if (interface->options.undefined_code == UNDEFINED_DEACTIVATES)
        interface->active = interface->intelligent;
}

void interface_reply(struct unit *unit, usec_t delay, const uint8_t *bytes, size_t size)
{
    const struct interface *interface = unit_state(unit);

    delay = delay_or_zero(delay) + delay_or_zero(interface->options.turnaround);
    unit_send_after(unit, delay, bytes, size);
}

void interface_reply_byte(struct unit *unit, uint8_t byte)
{
    interface_reply(unit, 0, &byte, 1);
}

usec_t interface_timeout(const struct unit *unit)
{
    const struct interface *interface = unit_state(unit);

    return unit_time_after(unit, interface->options.watchdog);
}

static void end_port_lock(struct interface *interface)
{
    interface->pause_at = NEVER;
    if (interface->options.pause_deactivates)
        interface->active = false;
    if (interface->options.pause_drops_request || interface->options.pause_deactivates)
        interface->received = 0;
}

usec_t interface_advance(struct unit *unit)
{
    struct interface *interface = unit_state(unit);

    if (unit_now(unit) >= interface->pause_at)
        end_port_lock(interface);
    if (interface->running)
        interface->outputs_drop_at = NEVER;
    if (unit_now(unit) >= interface->outputs_drop_at) {
        interface->outputs_drop_at = NEVER;
        interface->counts.watchdog_expiries++;
        interface_outputs_off(interface);
    }
    return interface->outputs_drop_at;
}

void interface_power_on(struct unit *unit)
{
    struct interface *interface = unit_state(unit);

    /* The first time, the options say what is found in RAM and running. */
    if (interface->has_been_on) {
        interface->running = SLOT_NONE;
        interface->programs[SLOT_RAM - 1][0] = '\0';
    }
    interface->has_been_on = true;
    interface->active = interface->intelligent;
    interface->received = 0;
    interface->distance.mode = 0;
    interface->busy_until = 0;
    interface->pause_at = interface->outputs_drop_at = NEVER;
    interface_outputs_reset(interface);
    interface_follow_program(interface);
}
