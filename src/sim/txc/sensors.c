/* The registers of the DS1631 thermometer and the TPA81 thermopile array. */
#include "sim/txc/sensors.h"

#include "base/bytes.h"

enum { BUS_IDLE = 0xff }; /* what is read where no chip pulls the line down */

enum {
    DS_STOP = 0x22,
    DS_START = 0x51,
    DS_RESET = 0x54,
    DS_HIGH = 0xa1,
    DS_LOW = 0xa2,
    DS_TEMPERATURE = 0xaa,
    DS_CONFIG = 0xac,
};

enum {
    DS_ONE_SHOT = 0x01,
    DS_POLARITY = 0x02,
    DS_RESOLUTION = 0x0c, /* 9 to 12 bits */
    DS_WAS_LOW = 0x20,
    DS_WAS_HIGH = 0x40,
    DS_DONE = 0x80,
    DS_WRITABLE = DS_ONE_SHOT | DS_POLARITY | DS_RESOLUTION | DS_WAS_LOW | DS_WAS_HIGH,
    DS_BEFORE_FIRST_CONVERSION = 0xc400, /* -60 degrees */
};

enum { TPA_REVISION, TPA_AMBIENT, TPA_FIRST_PIXEL };
enum { TPA_COMMAND = 0, TPA_SERVO_STEPS = 32, TPA_SOFTWARE = 6 };

void txsim_ds1631_power_up(struct txsim_ds1631 *chip)
{
    chip->converting = false;
    chip->result = DS_BEFORE_FIRST_CONVERSION;
    chip->config = (chip->config & (DS_ONE_SHOT | DS_POLARITY)) | DS_RESOLUTION | DS_DONE;
}

static uint16_t to_resolution(const struct txsim_ds1631 *chip, uint16_t value)
{
    int unused_bits = 7 - ((chip->config & DS_RESOLUTION) >> 2);
    return (uint16_t)(value >> unused_bits << unused_bits);
}

static void convert(struct txsim_ds1631 *chip)
{
    chip->result = to_resolution(chip, (uint16_t)(chip->millidegrees * 256 / 1000));
    if ((int16_t)chip->result >= (int16_t)chip->high)
        chip->config |= DS_WAS_HIGH;
    if ((int16_t)chip->result < (int16_t)chip->low)
        chip->config |= DS_WAS_LOW;
}

void txsim_ds1631_write(struct txsim_ds1631 *chip, const uint8_t *bytes, size_t size)
{
    if (chip->converting)
        convert(chip);
    chip->command = bytes[0];
    if (chip->command == DS_START) {
        convert(chip);
        chip->converting = !(chip->config & DS_ONE_SHOT);
    } else if (chip->command == DS_STOP) {
        chip->converting = false;
    } else if (chip->command == DS_RESET) {
        txsim_ds1631_power_up(chip);
    } else if (chip->command == DS_CONFIG && size > 1) {
        chip->config = (bytes[1] & DS_WRITABLE) | DS_DONE;
    } else if (chip->command == DS_HIGH && size > 2) {
        chip->high = to_resolution(chip, get_be16(bytes + 1));
    } else if (chip->command == DS_LOW && size > 2) {
        chip->low = to_resolution(chip, get_be16(bytes + 1));
    }
}

void txsim_ds1631_read(struct txsim_ds1631 *chip, uint8_t bytes[2])
{
    if (chip->converting)
        convert(chip);
    bytes[0] = bytes[1] = BUS_IDLE;
    if (chip->command == DS_TEMPERATURE)
        put_be16(bytes, chip->result);
    else if (chip->command == DS_HIGH)
        put_be16(bytes, chip->high);
    else if (chip->command == DS_LOW)
        put_be16(bytes, chip->low);
    else if (chip->command == DS_CONFIG)
        bytes[0] = chip->config;
}

void txsim_tpa81_write(struct txsim_tpa81 *chip, const uint8_t *bytes, size_t size)
{
    chip->pointer = bytes[0];
    if (size > 1 && chip->pointer == TPA_COMMAND && bytes[1] < TPA_SERVO_STEPS)
        chip->servo = bytes[1];
}

void txsim_tpa81_read(struct txsim_tpa81 *chip, uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++, chip->pointer++) {
        if (chip->pointer == TPA_REVISION)
            bytes[i] = TPA_SOFTWARE;
        else if (chip->pointer == TPA_AMBIENT)
            bytes[i] = (uint8_t)chip->ambient;
        else if (chip->pointer < TPA_FIRST_PIXEL + TXSIM_TPA81_PIXELS)
            bytes[i] = (uint8_t)chip->pixels[chip->pointer - TPA_FIRST_PIXEL];
        else
            bytes[i] = BUS_IDLE;
    }
}
