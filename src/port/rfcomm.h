/* A Bluetooth serial link through an RFCOMM socket, which needs no device node. */
#pragma once

#include <stdint.h>

#include "port/open.h"

enum { BLUETOOTH_ADDRESS_SIZE = 6 };

/* Reads "00:13:7B:53:10:E7" into the kernel's order, which is the reverse. */
bool rfcomm_parse_address(const char *text, uint8_t address[BLUETOOTH_ADDRESS_SIZE]);
bool rfcomm_open(const char *address, struct port_result *result);
