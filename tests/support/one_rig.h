/* For tests that use one rig each. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "support/rig.h"
#include "support/suite.h"

static struct rig *rig;

static inline void end_rig(void)
{
    if (rig)
        rig_destroy(rig);
    rig = NULL;
}

/* The model has the driver's name. */
static inline void begin_rig(const char *driver, const char *options, const char *model_options)
{
    end_rig();
    rig = rig_create(driver, options, driver, model_options);
}

static inline void begin_online(const char *driver, const char *options, const char *model_options)
{
    begin_rig(driver, options, model_options);
    rig_await_online(rig);
}

static inline TCase *rig_case(Suite *suite)
{
    TCase *tests = suite_case(suite, "driver");
    tcase_add_checked_fixture(tests, NULL, end_rig);
    return tests;
}

/* Commands an output, and runs until the controller has confirmed it. */
static inline void drive(const char *channel, int64_t value)
{
    rig_command(rig, channel, value);
    int index = rig_channel(rig, channel);
    RIG_AWAIT_WITHIN(rig, SEC(1), link_output_confirmed(rig->link, index));
}

/* Runs until the driver has just sent a frame with this note. */
static inline void await_frame(const char *note)
{
    rig_forget(rig);
    RIG_AWAIT(rig, rig_count_frames(rig, note) > 0);
}

static inline void await_loss(void)
{
    int losses = rig->losses;
    RIG_AWAIT_WITHIN(rig, SEC(30), rig->losses > losses);
}

static inline const char *info(const char *key)
{
    for (size_t i = 0; i < rig->link->info_count; i++) {
        if (strcmp(rig->link->info[i].key, key) == 0)
            return rig->link->info[i].text;
    }
    return "";
}

static inline uint64_t cycles_in(usec_t duration)
{
    uint64_t before = rig->link->stats.cycles;
    rig_run(rig, duration);
    return rig->link->stats.cycles - before;
}

#define AWAIT_READING(channel, value)                                                              \
    RIG_AWAIT_WITHIN(rig, SEC(2), rig_read(rig, channel) == (value))
#define ASSERT_SIM(name, value) ck_assert_int_eq(rig_sim_get(rig, name), value)
#define ASSERT_SAYS(text, part) ck_assert_msg(strstr(text, part), "no \"%s\" in: %s", part, text)
