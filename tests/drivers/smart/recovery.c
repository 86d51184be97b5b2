/* The Smart Controller driver when requests are refused, damaged or forgotten. */
#include "support/one_rig.h"

static const char *const causes[] = {
    "unknown command", "invalid CRC",           "invalid frame", "invalid output configuration",
    "invalid value",   "an undocumented error",
};

START_TEST(a_refused_search_names_the_code_and_is_not_repeated)
{
    begin_online("smart", NULL, _i % 2 ? "error_id=generic" : NULL);
    rig_sim_configure(rig, "error_command=search,error_count=1");
    rig_sim_set(rig, "error_code", _i + 1);
    struct rig_call *call = rig_call(rig, "smart.search", "{}");
    ck_assert_int_eq(call->error.kind, ERROR_DEVICE);
    ASSERT_SAYS(call->error.message, causes[_i]);
    ck_assert_int_eq(rig_call(rig, "smart.search", "{}")->error.kind, ERROR_NONE);
    ASSERT_SIM("searches", 1);
    ck_assert_int_eq(rig->losses, 0);
}

START_TEST(a_search_always_ends)
{
    begin_online("smart", NULL, "search=ignored");
    ck_assert_int_eq(rig_call(rig, "smart.search", "{}")->error.kind, ERROR_TIMEOUT);
    rig_sim_configure(rig, "search=accepted");
    struct rig_call *call = rig_begin(rig, "smart.search", "{}");
    await_frame("search");
    rig_fault(rig, (struct fault){FAULT_LOSE, TO_HOST});
    RIG_AWAIT(rig, call->done);
    ASSERT_SAYS(call->error.message, "damaged");

    call = rig_begin(rig, "smart.search", "{}");
    for (int i = 0; i < 6000 && !call->done; i++) {
        rig_command(rig, "M1", 1);
        rig_command(rig, "M1", 0);
        rig_run(rig, MSEC(1));
    }
    ASSERT_SAYS(call->error.message, "too busy");
    ck_assert_int_eq(rig->losses, 0);
}

START_TEST(leds_are_confirmed_only_when_acknowledged)
{
    begin_online("smart", NULL, "error_command=set_leds,error_count=2");
    drive("led_blue", 1);
    ck_assert(rig_sim_get(rig, "led_blue") == 1 && rig->losses == 0);
    rig_sim_set(rig, "error_count", 1000);
    drive("M1", 20);
    rig_command(rig, "led_blue", 0);
    RIG_AWAIT(rig, rig_read(rig, "led_blue") != 1);
    ASSERT_SAYS(rig->last_loss, "refuses to set the LEDs: invalid value (code 5)");
    rig_await_online(rig);
    ck_assert(!rig_sim_get(rig, "M1") && !rig_sim_get(rig, "led_blue"));
}

START_TEST(a_unit_without_test_mode_still_connects)
{
    begin_online("smart", NULL, "error_command=set_test_mode,error_count=1000");
    ck_assert_int_eq(rig->losses, 0);
}

START_TEST(a_lost_configuration_ends_the_outputs_and_is_restored)
{
    begin_online("smart", _i ? "thresholds=controller" : "I4.mode=level", "threshold_mode=plain");
    drive("M1", 90);
    rig_fault(rig, (struct fault){FAULT_RESET});
    await_loss();
    ASSERT_SAYS(rig->last_loss, "lost its configuration");
    rig_await_online(rig);
    ASSERT_SIM("M1", 0);
    ASSERT_SIM("I4_mode", _i ? 0x0f : 0x0a);
}

START_TEST(a_mode_that_never_shows_is_reported)
{
    begin_rig("smart", "I1.mode=voltage", "settle_time=10s");
    await_loss();
    ASSERT_SAYS(rig->last_loss, "expected I1 in mode 0A, got mode 0B");
}

START_TEST(a_retry_carries_the_present_values)
{
    begin_online("smart", NULL, NULL);
    drive("M1", 10);
    rig_fault(rig, (struct fault){FAULT_SILENCE, TO_CONTROLLER, .duration = MSEC(50)});
    rig_command(rig, "M1", 99);
    rig_run(rig, MSEC(40));
    size_t changes = rig->unit->changes.count;
    drive("M1", 0);
    ck_assert_uint_eq(rig->unit->changes.count, changes + 1);
    ck_assert_int_eq(rig->losses, 0);
}

static void keep_m2_still(struct rig *checked)
{
    RIG_REQUIRE(rig_sim_get(checked, "M2") == 0, "M2 moves");
}

START_TEST(the_next_frame_never_becomes_the_speed_of_a_short_one)
{
    begin_online("smart", NULL, "frame_gap=off,buttons=refused,io_cycle_records=5");
    rig->after_step = keep_m2_still;
    for (unsigned offset = 0; offset < 16; offset++) {
        await_frame("run an I/O cycle");
        rig_fault(rig, (struct fault){FAULT_LOSE, TO_CONTROLLER, offset});
        rig_run(rig, MSEC(500));
    }
    ck_assert_uint_gt(rig->link->stats.timeouts, 8);
    ck_assert_int_eq(rig->losses, 0);
}

START_TEST(a_late_reply_does_not_confirm_a_stop)
{
    begin_online("smart", NULL, "buttons=refused,io_cycle_records=5");
    drive("M1", 50);
    await_frame("run an I/O cycle");
    rig_fault(rig, (struct fault){FAULT_LATE, TO_HOST, .duration = MSEC(150)});
    rig_run(rig, MSEC(5));
    rig_fault(rig, (struct fault){FAULT_SILENCE, TO_CONTROLLER, .duration = MSEC(160)});
    rig_command(rig, "M1", 0);
    AWAIT_READING("M1", 0);
    ASSERT_SIM("M1", 0);
}

START_TEST(motors_are_stopped_before_a_half_dead_link_is_given_up)
{
    begin_online("smart", NULL, NULL);
    drive("M2", 50);
    rig_fault(rig, (struct fault){_i ? FAULT_NOISE : FAULT_SILENCE, TO_HOST});
    await_loss();
    rig_run(rig, MSEC(10));
    ASSERT_SIM("M2", 0);
    await_loss();
    ASSERT_SAYS(rig->last_loss, _i ? "expected 5A A5" : "9 V supply");
}

START_TEST(each_try_to_reconnect_carries_a_stop)
{
    begin_online("smart", NULL, NULL);
    drive("M2", 50);
    rig_fault(rig, (struct fault){FAULT_SILENCE});
    await_loss();
    rig_run(rig, MSEC(10));
    ASSERT_SIM("M2", 50);
    rig_fault(rig, (struct fault){FAULT_CLEAR});
    rig_fault(rig, (struct fault){FAULT_SILENCE, TO_HOST});
    await_loss();
    rig_run(rig, MSEC(10));
    ASSERT_SIM("M2", 0);
}

START_TEST(late_replies_are_not_called_noise)
{
    begin_online("smart", NULL, "buttons=refused,io_cycle_records=5");
    await_frame("run an I/O cycle");
    rig_fault(rig, (struct fault){FAULT_LATE, TO_HOST, .duration = MSEC(300)});
    await_loss();
    ASSERT_SAYS(rig->last_loss, "come late");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("smart recovery");
    TCase *tests = rig_case(suite);
    tcase_add_loop_test(tests, a_refused_search_names_the_code_and_is_not_repeated, 0,
                        COUNT_OF(causes));
    tcase_add_test(tests, a_search_always_ends);
    tcase_add_test(tests, leds_are_confirmed_only_when_acknowledged);
    tcase_add_test(tests, a_unit_without_test_mode_still_connects);
    tcase_add_loop_test(tests, a_lost_configuration_ends_the_outputs_and_is_restored, 0, 2);
    tcase_add_test(tests, a_mode_that_never_shows_is_reported);
    tcase_add_test(tests, a_retry_carries_the_present_values);
    tcase_add_test(tests, the_next_frame_never_becomes_the_speed_of_a_short_one);
    tcase_add_test(tests, a_late_reply_does_not_confirm_a_stop);
    tcase_add_loop_test(tests, motors_are_stopped_before_a_half_dead_link_is_given_up, 0, 2);
    tcase_add_test(tests, each_try_to_reconnect_carries_a_stop);
    tcase_add_test(tests, late_replies_are_not_called_noise);
    return suite;
}
