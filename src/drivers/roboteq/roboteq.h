/* Roboteq's AX500, AX1500, AX2550, AX2850 and AX3500 motor controllers, over RS232. */
#pragma once

#include "drivers/driver.h"

extern const struct driver roboteq_driver;
