/* The drivers for the fischertechnik ROBO Interface and for the Intelligent Interface before it. */
#pragma once

#include "drivers/driver.h"

extern const struct driver roboif_driver, intelligent_driver;
