/* What the Roboteq driver's state-machine tests share. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "support/rig.h"
#include "support/suite.h"

struct rig *roboteq_rig(const char *driver_options, const char *model_options);
/* Online, with the frames of the connection forgotten. */
struct rig *roboteq_online(const char *driver_options, const char *model_options);

/* All that the driver has sent, with a space for each CR and no padding. Valid until the next call.
 */
const char *sent_text(const struct rig *rig);
/* How many frames begin with this. */
int count_sent(const struct rig *rig, const char *start);

bool is_listed(const struct rig *rig, const char *channel);
/* What device.describe would show under this key, or "". */
const char *info_text(const struct rig *rig, const char *key);
/* Commands a value, and runs until the controller has confirmed it. */
void set_confirmed(struct rig *rig, const char *channel, int64_t value);
/* Runs until the driver has just sent a frame that begins with this. */
void await_sent(struct rig *rig, const char *start);

#define ASSERT_CONTAINS(text, part)                                                                \
    ck_assert_msg(strstr(text, part), "no \"%s\" in \"%s\"", part, text)
#define ASSERT_NEAR(value, expected, tolerance)                                                    \
    ck_assert_int_le(llabs((value) - (expected)), tolerance)
#define ADD_LOOP(tcase, test, table) tcase_add_loop_test(tcase, test, 0, (int)COUNT_OF(table))
