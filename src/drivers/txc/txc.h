/* The fischertechnik ROBO TX Controller, with up to eight extensions. */
#pragma once

#include "drivers/driver.h"

extern const struct driver txc_driver;
