/* The Intelligent Interface driver. */
#include "support/one_rig.h"

START_TEST(step_n_is_on_for_n_cycles_in_eight)
{
    begin_online("intelligent", "extensions=1,ext1.M4.mode=outputs", "extensions=1");
    for (int step = 0; step <= 8; step++) {
        drive("ext1.O7", 8 - step);
        drive("M1", -step);
        int64_t motor = rig_sim_get(rig, "O2_cycles"), lamp = rig_sim_get(rig, "ext1.O7_cycles");
        int64_t last = rig_sim_get(rig, "exchanges") + 80;
        RIG_AWAIT(rig, rig_sim_get(rig, "exchanges") == last);
        ASSERT_SIM("O2_cycles", motor + 10 * step);
        ASSERT_SIM("ext1.O7_cycles", lamp + 10 * (8 - step));
    }
    ASSERT_SIM("O1_cycles", 0);
}

START_TEST(all_six_exchanges_are_used_at_full_rate)
{
    static const uint8_t codes[2][3] = {{0xc1, 0xc5, 0xc9}, {0xc2, 0xc6, 0xca}};
    begin_online("intelligent", _i ? "extensions=1" : NULL, "extensions=1");
    rig_run(rig, MSEC(100));
    rig_forget(rig);
    ck_assert_uint_eq(cycles_in(SEC(1)), 100);
    for (int kind = 0; kind < 3; kind++) {
        size_t count = 0;
        for (size_t i = 0; i < rig->frame_count; i++)
            count += rig->frames[i].bytes[0] == codes[_i][kind];
        ck_assert_uint_gt(count, 20);
    }
}

static const char *const possibilities[] = {
    "stale_analog=1",        "analog_delay=20ms",        "analog_delay=20ms,stale_analog=1",
    "pause_drops_request=1", "undefined_code=answered",  "undefined_code=deactivates",
    "absent_high=1",         "short_stops_extensions=1", "turnaround=5ms",
    "delivery=bytes",        "delivery=pieces",          "link_latency=16ms",
};

static void demand_true_readings(struct rig *checked)
{
    RIG_REQUIRE(rig_read(checked, "AX") == 300 && rig_read(checked, "AY") == 900,
                "a wrong reading");
}

START_TEST(it_works_whatever_the_hardware_turns_out_to_do)
{
    begin_online("intelligent", NULL, possibilities[_i]);
    rig->split_at = (size_t)_i % 3;
    rig_sim_configure(rig, "AX=300,AY=900,I5=1");
    AWAIT_READING("AX", 300);
    AWAIT_READING("AY", 900);
    rig->after_step = demand_true_readings;
    drive("M3", 8);
    rig_run(rig, SEC(2));
    ck_assert_int_eq(rig_read(rig, "I5"), 1);
    ASSERT_SIM("M3", 8);

    rig->after_step = NULL;
    rig_fault(rig, (struct fault){FAULT_SILENCE, .duration = MSEC(200)});
    await_loss();
    RIG_AWAIT_WITHIN(rig, SEC(1), rig->link->state == LINK_ONLINE);
    ASSERT_SIM("M3", 0);
}

START_TEST(one_bad_reply_is_outlasted_and_noise_is_not)
{
    begin_online("intelligent", NULL, "watchdog=off,delivery=bytes");
    drive("M1", 8);
    rig_fault(rig, (struct fault){FAULT_DOUBLE, TO_HOST});
    rig_run(rig, SEC(1));
    ck_assert(rig->link->stats.bad_replies == 1 && rig->losses == 0);
    rig_fault(rig, (struct fault){FAULT_NOISE, TO_HOST});
    await_loss();
    rig_run(rig, MSEC(20));
    ASSERT_SIM("M1", 0);
    await_loss();
    ASSERT_SAYS(rig->last_loss, "expected an input byte for each unit");
}

START_TEST(what_a_lost_byte_has_shifted_is_switched_off_at_once)
{
    begin_online("intelligent", "extensions=1", "extensions=1");
    drive("ext1.M1", 8);
    rig_fault(rig, (struct fault){FAULT_LOSE, TO_CONTROLLER, 1});
    RIG_AWAIT(rig, rig_sim_get(rig, "M1") == 8 || rig->link->stats.cycles > 100);
    rig_run(rig, MSEC(10));
    ASSERT_SIM("M1", 0);
    ck_assert_int_eq(rig->losses, 1);
}

START_TEST(a_stall_as_long_as_the_watchdog_is_a_lost_link)
{
    begin_online("intelligent", NULL, NULL);
    drive("M1", 8);
    rig_stall(rig, MSEC(310));
    int64_t cycles_on = rig_sim_get(rig, "O1_cycles");
    await_loss();
    rig_await_online(rig);
    ASSERT_SIM("O1_cycles", cycles_on);
}

START_TEST(closing_at_any_moment_leaves_all_off)
{
    for (usec_t moment = 0; moment < MSEC(150); moment += MSEC(3)) {
        begin_rig("intelligent", NULL, "watchdog=off");
        rig_run(rig, moment);
        if (rig->link->state == LINK_ONLINE)
            drive("M1", 8);
        rig_close(rig);
        ASSERT_SIM("M1", 0);
        ck_assert_int_eq(rig->losses, 0);
    }
}

START_TEST(a_robo_interface_in_its_own_mode_gets_a_hint)
{
    rig = rig_create("intelligent", NULL, "roboif", NULL);
    await_loss();
    ASSERT_SAYS(rig->last_loss, "compatibility mode");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("intelligent");
    TCase *tests = rig_case(suite);
    tcase_add_test(tests, step_n_is_on_for_n_cycles_in_eight);
    tcase_add_loop_test(tests, all_six_exchanges_are_used_at_full_rate, 0, 2);
    tcase_add_loop_test(tests, it_works_whatever_the_hardware_turns_out_to_do, 0,
                        COUNT_OF(possibilities));
    tcase_add_test(tests, one_bad_reply_is_outlasted_and_noise_is_not);
    tcase_add_test(tests, what_a_lost_byte_has_shifted_is_switched_off_at_once);
    tcase_add_test(tests, a_stall_as_long_as_the_watchdog_is_a_lost_link);
    tcase_add_test(tests, closing_at_any_moment_leaves_all_off);
    tcase_add_test(tests, a_robo_interface_in_its_own_mode_gets_a_hint);
    return suite;
}
