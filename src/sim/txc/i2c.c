/* The I2C master: turns a request into bytes on the bus, and answers when the clock is free. */
#include <string.h>

#include "base/bytes.h"
#include "sim/txc/state.h"

enum { AT_ADDRESS = 0, AT_FLAGS = 1, AT_VALUE = 2, AT_REGISTER = 4, REQUEST_SIZE = 8 };
enum { SUCCESS, READ_ERROR, WRITE_ERROR };
enum { EEPROM_FIRST = 0x50, EEPROM_LAST = 0x57, ADDRESS_BITS = 0x7f };
enum form { ABSENT, ONE_BYTE, MSB_FIRST, LSB_FIRST };
enum on_error { ABORT, RETRY, RETRY_FOR_EVER, NOT_ALLOWED };

static size_t put_field(uint8_t *out, enum form form, uint16_t value)
{
    if (form == MSB_FIRST)
        put_be16(out, value);
    else
        put_le16(out, value);
    return form >= MSB_FIRST ? 2 : form;
}

static uint16_t get_field(const uint8_t *bytes, enum form form)
{
    return form == ONE_BYTE ? bytes[0] : form == MSB_FIRST ? get_be16(bytes) : get_le16(bytes);
}

static bool is_eeprom(int address)
{
    return address >= EEPROM_FIRST && address <= EEPROM_LAST;
}

/* Writes `size` bytes and then reads `wanted` into their place. False if no chip answers. */
static bool transfer(struct txsim_i2c *bus, int address, uint8_t *bytes, size_t size, size_t wanted)
{
    if (address == TXSIM_DS1631_ADDRESS) {
        if (size > 0)
            txsim_ds1631_write(&bus->thermometer, bytes, size);
        txsim_ds1631_read(&bus->thermometer, bytes);
        return true;
    }
    if (address == TXSIM_TPA81_ADDRESS) {
        if (size > 0)
            txsim_tpa81_write(&bus->thermopile, bytes, size);
        txsim_tpa81_read(&bus->thermopile, bytes, wanted);
        return true;
    }
    memset(bytes, UINT8_MAX, wanted);
    return is_eeprom(address);
}

/* Leaves the reply in `bus`. False if there will never be one. */
static bool perform(struct txsim_i2c *bus, const uint8_t *request, bool writing)
{
    uint8_t flags = request[AT_FLAGS], bytes[4];
    enum form register_form = flags & 3, data_form = flags >> 2 & 3;
    enum on_error on_error = flags >> 5 & 3;
    uint16_t value = writing ? get_le16(request + AT_VALUE) : 0;
    size_t size = put_field(bytes, register_form, get_le16(request + AT_REGISTER));
    size_t data_size = put_field(bytes + size, data_form, value);
    bool allowed = data_form != ABSENT && on_error != NOT_ALLOWED;
    bool done = allowed && transfer(bus, request[AT_ADDRESS] & ADDRESS_BITS, bytes,
                                    writing ? size + data_size : size, writing ? 0 : data_size);
    put_le16(bus->reply, done && !writing ? get_field(bytes, data_form) : value);
    put_le16(bus->reply + 2, done ? SUCCESS : writing ? WRITE_ERROR : READ_ERROR);
    return done || !allowed || on_error != RETRY_FOR_EVER;
}

bool txsim_i2c_request(struct txsim *tx, const struct txsim_frame *request)
{
    struct txsim_i2c *bus = &tx->i2c;
    if (request->size != REQUEST_SIZE)
        return false;
    bus->requests++;
    bus->eeprom_accesses += is_eeprom(request->payload[AT_ADDRESS] & ADDRESS_BITS);
    bus->flags = request->payload[AT_FLAGS];
    if (bus->busy) {
        bus->overlaps++;
        return true;
    }
    bool answers = perform(bus, request->payload, request->code == TXSIM_I2C_WRITE);
    bus->busy = true;
    bus->code = request->code;
    bus->due = answers ? unit_now(tx->unit) + delay_or_zero(tx->options.i2c_stretch) : NEVER;
    txsim_i2c_advance(tx);
    return true;
}

usec_t txsim_i2c_advance(struct txsim *tx)
{
    struct txsim_i2c *bus = &tx->i2c;
    if (bus->busy && unit_now(tx->unit) >= bus->due) {
        bus->busy = false;
        txsim_side_reply(tx, bus->code, bus->reply, sizeof bus->reply);
    }
    return bus->busy ? bus->due : NEVER;
}
