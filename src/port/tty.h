/* A serial port: opened for us alone, raw, and with the least latency that it offers. */
#pragma once

#include "port/open.h"

bool tty_open(const struct port_request *request, struct port_result *result);
