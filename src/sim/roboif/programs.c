/* The three slots for stored programs. A slot is empty if its name is. */
#include <string.h>

#include "sim/roboif/interface.h"

enum {
    START_EMPTY = 0xF4,
    START_BAD_CHECKSUM = 0xFB,
    STOP_NONE_RUNNING = 0xEC,
    BAD_PARAMETER = 0xFF,
    DELETE_MEMORY_FAULT = 0xFE,
    NAME_EMPTY = 0xF3,
    NAME_BAD_SLOT = 0xFC,
    SELECT_NONE = 0xFF,
};

static enum slot slot_of(const uint8_t *request)
{
    return request[1] < INTERFACE_SLOTS ? (enum slot)(request[1] + 1) : SLOT_NONE;
}

static bool holds_program(const struct interface *interface, enum slot slot)
{
    return slot != SLOT_NONE && interface->programs[slot - 1][0];
}

static void run_program(struct interface *interface, enum slot slot)
{
    interface->running = slot;
    interface_follow_program(interface);
}

static void erase(struct interface *interface, enum slot slot)
{
    interface->programs[slot - 1][0] = '\0';
    if (interface->selected == slot)
        interface->selected = SLOT_NONE;
    if (interface->running == slot)
        run_program(interface, SLOT_NONE);
}

void interface_start(struct unit *unit, const uint8_t *request)
{
    struct interface *interface = unit_state(unit);
    enum slot slot = slot_of(request);

    interface->counts.starts++;
    if (!holds_program(interface, slot)) {
        interface_reply_byte(unit, START_EMPTY);
    } else if (interface->options.damaged == slot) {
        interface_reply_byte(unit, START_BAD_CHECKSUM);
    } else {
        /* A program in flash gets the whole RAM. */
        if (slot != SLOT_RAM)
            erase(interface, SLOT_RAM);
        run_program(interface, slot);
        interface_reply_byte(unit, INTERFACE_DONE);
    }
}

void interface_stop(struct unit *unit, const uint8_t *request)
{
    struct interface *interface = unit_state(unit);

    (void)request;
    interface->counts.stops++;
    interface_reply_byte(unit, interface->running ? INTERFACE_DONE : STOP_NONE_RUNNING);
    if (interface->running)
        run_program(interface, SLOT_NONE);
}

void interface_delete(struct unit *unit, const uint8_t *request)
{
    struct interface *interface = unit_state(unit);
    enum slot slot = slot_of(request);
    usec_t duration = slot == SLOT_RAM ? 0 : delay_or_zero(interface->options.delete_time);
    uint8_t status = interface->options.delete_fails ? DELETE_MEMORY_FAULT : INTERFACE_DONE;

    interface->counts.deletes++;
    if (slot == SLOT_NONE) {
        interface_reply_byte(unit, BAD_PARAMETER);
        return;
    }
    if (status == INTERFACE_DONE)
        erase(interface, slot);
    interface->busy_until = unit_now(unit) + duration;
    interface_reply(unit, duration, &status, 1);
}

void interface_select(struct unit *unit, const uint8_t *request)
{
    struct interface *interface = unit_state(unit);
    enum slot slot = slot_of(request);

    if (request[1] == SELECT_NONE || holds_program(interface, slot)) {
        interface->selected = slot;
        interface_reply_byte(unit, INTERFACE_DONE);
    } else {
        interface_reply_byte(unit, slot == SLOT_NONE ? BAD_PARAMETER : START_EMPTY);
    }
}

void interface_name(struct unit *unit, const uint8_t *request)
{
    const struct interface *interface = unit_state(unit);
    enum slot slot = slot_of(request);
    uint8_t reply[1 + INTERFACE_NAME_SIZE + 1] = {INTERFACE_DONE}; /* and a full name's NUL */
    size_t size = 1 + INTERFACE_NAME_SIZE;

    for (size_t i = 1; i < size && interface->options.name_noise; i++)
        reply[i] = (uint8_t)(i * 37);
    if (holds_program(interface, slot)) {
        const char *name = interface->programs[slot - 1];

        memcpy(reply + 1, name, strlen(name) + 1);
    } else {
        reply[0] = slot == SLOT_NONE ? NAME_BAD_SLOT : NAME_EMPTY;
        size = interface->options.short_failed_name ? 1 : size;
    }
    interface_reply(unit, 0, reply, size);
}
