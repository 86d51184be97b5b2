/* The driver for the fischertechnik BT Smart Controller on its USB port. */
#pragma once

#include "drivers/driver.h"

extern const struct driver smart_driver;
