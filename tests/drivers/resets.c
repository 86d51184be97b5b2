/* A controller that resets again and again, under each driver that waits for that to end. */
#include "support/one_rig.h"

static const struct {
    const char *driver, *options, *model_options;
    usec_t silence; /* of each reset, where the model has none of its own */
} units[] = {
    {"roboif"},
    {"intelligent", .silence = MSEC(150)},
    {"smart", "I1.mode=voltage"},
    {"smart", .silence = MSEC(400)},
    {"roboteq"},
    {"roboteq", NULL, "input_mode=2"},
    {"roboteq", NULL, "input_mode=2,reset_time=50ms"},
};
static const usec_t periods[] = {MSEC(900), MSEC(1100), MSEC(1200), MSEC(2600), MSEC(4700)};

/* Between the resets of a slower loop, a device is online as after any other fault. */
#define SLOWEST_THAT_STAYS_OFFLINE MSEC(1200)

static void forbid_online(struct rig *checked)
{
    RIG_REQUIRE(checked->link->state != LINK_ONLINE, "it went online after: %s",
                checked->last_loss);
}

START_TEST(a_loop_is_named_and_a_quick_one_stays_offline)
{
    size_t unit = (size_t)_i / COUNT_OF(periods);
    usec_t period = periods[(size_t)_i % COUNT_OF(periods)];
    begin_online(units[unit].driver, units[unit].options, units[unit].model_options);
    for (int round = 0; round < 20; round++) {
        rig_fault(rig, (struct fault){FAULT_RESET});
        if (units[unit].silence)
            rig_fault(rig, (struct fault){FAULT_SILENCE, .duration = units[unit].silence});
        rig_run(rig, period);
        if (round < 3)
            continue;
        rig->after_step = period <= SLOWEST_THAT_STAYS_OFFLINE ? forbid_online : NULL;
        ASSERT_SAYS(rig->last_loss, "keeps resetting");
    }
    rig->after_step = NULL;
    RIG_AWAIT_WITHIN(rig, MSEC(1100), rig->link->state == LINK_ONLINE);
    drive("M1", 3);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("resets");
    tcase_add_loop_test(rig_case(suite), a_loop_is_named_and_a_quick_one_stays_offline, 0,
                        COUNT_OF(units) * COUNT_OF(periods));
    return suite;
}
