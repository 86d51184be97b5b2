/* The two chips on the simulated I2C bus, byte by byte as the bus sees them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TXSIM_DS1631_ADDRESS = 0x4f, TXSIM_TPA81_ADDRESS = 0x68, TXSIM_TPA81_PIXELS = 8 };

/* A thermometer. Its conversions take no time. */
struct txsim_ds1631 {
    int64_t millidegrees; /* of the air around it */
    bool converting;
    uint8_t command, config;
    uint16_t result, high, low; /* in 1/256 degree */
};

/* A row of thermopiles. */
struct txsim_tpa81 {
    int64_t ambient, pixels[TXSIM_TPA81_PIXELS]; /* degrees */
    int64_t servo;
    uint8_t pointer;
};

void txsim_ds1631_power_up(struct txsim_ds1631 *chip);
/* Each write is one whole transfer of at least one byte. */
void txsim_ds1631_write(struct txsim_ds1631 *chip, const uint8_t *bytes, size_t size);
void txsim_ds1631_read(struct txsim_ds1631 *chip, uint8_t bytes[2]);

void txsim_tpa81_write(struct txsim_tpa81 *chip, const uint8_t *bytes, size_t size);
void txsim_tpa81_read(struct txsim_tpa81 *chip, uint8_t *bytes, size_t size);
