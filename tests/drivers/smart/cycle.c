/* The Smart Controller driver on a sound cable. */
#include "support/one_rig.h"

START_TEST(connecting_identifies_and_then_stops_the_motors)
{
    begin_rig("smart", NULL, "button=1");
    strcpy(rig->link->usb_serial, "DM00A1B2");
    rig_await_online(rig);
    ck_assert_str_eq(rig->frames[1].note, "get information");
    ck_assert_str_eq(rig->frames[2].note, "set the motors");
    ck_assert_str_eq(info("firmware"), "1.63.R");
    ck_assert_str_eq(info("serial"), "DM00A1B2");
    ck_assert_int_eq(rig_read(rig, "I1"), 0);
    ck_assert_int_eq(rig_read(rig, "supply"), 9000);
    ck_assert_int_eq(rig_read(rig, "button"), 1);
    ck_assert_uint_eq(rig->unit->changes.count, 0);
}

START_TEST(another_unit_is_left_alone)
{
    begin_rig("smart", "match=DM00FFFF", NULL);
    strcpy(rig->link->usb_serial, "DM00A1B2");
    await_loss();
    ASSERT_SAYS(rig->last_loss, "DM00A1B2");
    ASSERT_SIM("requests", 1);
}

static const char *const possibilities[] = {
    "io_cycle=accepted",
    "io_cycle=refused",
    "io_cycle=refused,refusal_id=own",
    "io_cycle=ignored",
    "io_cycle_records=5",
    "reported_inputs=4",
    "search=refused,unknown_commands=ignored",
    "buttons=refused",
    "buttons=ignored",
    "button_count=0",
    "button_count=4",
    "several_records=refused",
    "several_records=refused,error_id=generic",
    "longest_payload=9",
    "frame_gap=off",
    "settle_time=200ms",
    "settle_time=30ms,settling_mode=new",
    "power_up_mode=voltage",
    "threshold_mode=plain",
    "leds_outside_test=accepted",
    "leds_outside_test=ignored",
    "motors_in_test=stop",
    "motors_unplugged=stop",
    "watchdog=200ms",
    "without_supply=answers",
    "delivery=bytes",
    "delivery=pieces",
};

static void demand_true_readings(struct rig *checked)
{
    int64_t voltage = rig_read(checked, "I2");
    RIG_REQUIRE(voltage == 3300 || voltage == VALUE_UNKNOWN, "I2 was served before it settled");
    RIG_REQUIRE(rig_read(checked, "supply") == 9000, "the supply has expired");
}

START_TEST(it_works_whatever_the_hardware_turns_out_to_do)
{
    begin_online("smart", _i % 2 ? "thresholds=controller" : NULL, possibilities[_i / 2]);
    rig_sim_configure(rig, "I1=1,I2_mv=3300");
    rig_configure(rig, "I2.mode=voltage");
    rig->after_step = demand_true_readings;
    drive("led_green", 2);
    ASSERT_SIM("led_green", 2);
    drive("led_green", 0);
    RIG_AWAIT(rig, rig->link->settled == rig->link->settings_serial);
    rig_command(rig, "M2", 127);
    drive("M1", -100);
    ck_assert_uint_ge(cycles_in(SEC(2)), 199);
    ck_assert(rig_read(rig, "I1") == 1 && rig_read(rig, "I2") == 3300);
    ck_assert(rig_sim_get(rig, "M1") == -100 && rig_sim_get(rig, "M2") == 127);
    ck_assert_int_eq(rig->losses, 0);

    rig->after_step = NULL;
    rig_fault(rig, (struct fault){FAULT_UNPLUG, .duration = MSEC(50)});
    await_loss();
    RIG_AWAIT_WITHIN(rig, SEC(1), rig->link->state == LINK_ONLINE);
    ASSERT_SIM("M1", 0);
}

START_TEST(the_io_cycle_is_used_where_it_works)
{
    begin_online("smart", NULL, _i ? "io_cycle=ignored" : NULL);
    rig_forget(rig);
    for (int speed = 1; speed <= 100; speed++) {
        rig_command(rig, "M1", speed);
        rig_run(rig, MSEC(10));
    }
    ck_assert_uint_ge(rig_count_frames(rig, _i ? "set the motors" : "run an I/O cycle"), 99);
    ck_assert_uint_eq(rig_count_frames(rig, _i ? "run an I/O cycle" : "set the motors"), 0);
    ck_assert_uint_eq(rig->link->stats.missed, 0);
}

START_TEST(thresholds_mean_the_same_wherever_they_are_applied)
{
    begin_online("smart", _i ? "thresholds=controller" : "thresholds=daemon", NULL);
    rig_configure(rig, "I1.threshold=500,I2.invert=yes,I3.mode=level,I4.mode=level,I4.invert=yes,"
                       "I4.threshold=4500");
    for (int above = 0; above <= 1; above++) {
        rig_sim_set(rig, "I1_ohm", 500 + above);
        rig_sim_set(rig, "I2_ohm", 2000 + above);
        rig_sim_set(rig, "I3_mv", 2000 + above);
        rig_sim_set(rig, "I4_mv", 4500 + above);
        rig_run(rig, MSEC(200));
        ck_assert(rig_read(rig, "I1") == !above && rig_read(rig, "I2") == above);
        ck_assert(rig_read(rig, "I3") == above && rig_read(rig, "I4") == !above);
    }
    ASSERT_SIM("I1_mode", _i ? 0x0f : 0x0b);
    ASSERT_SIM("I2_mode", _i ? 0x0e : 0x0b);
    ASSERT_SIM("I3_mode", _i ? 0x0c : 0x0a);
    ASSERT_SIM("I4_mode", _i ? 0x0d : 0x0a);
}

START_TEST(the_button_is_listed_only_where_it_can_be_read)
{
    begin_online("smart", NULL, NULL);
    rig_sim_set(rig, "button", 1);
    RIG_AWAIT_WITHIN(rig, MSEC(40), rig_read(rig, "button") == 1);
    rig_sim_configure(rig, "buttons=ignored");
    ck_assert_uint_gt(cycles_in(SEC(10)), 800);
    ck_assert(rig_read(rig, "button") == VALUE_UNKNOWN && rig->losses == 0);
    begin_online("smart", NULL, "buttons=refused");
    ck_assert(!channels_have(&rig->link->listed, rig_channel(rig, "button")));
}

START_TEST(test_mode_lasts_only_while_an_led_is_lit)
{
    begin_online("smart", NULL, NULL);
    rig_command(rig, "led_blue", 1);
    drive("led_blue", 0);
    ck_assert_uint_eq(rig->unit->changes.count, 0);
    rig_command(rig, "led_yellow", 4);
    drive("led_blue", 1);
    ck_assert(rig_sim_get(rig, "led_blue") == 1 && rig_sim_get(rig, "led_yellow") == 4);
    drive("led_blue", 0);
    ASSERT_SIM("test_mode", 1);
    drive("led_yellow", 0);
    ASSERT_SIM("led_yellow", 0);
    RIG_AWAIT_WITHIN(rig, MSEC(30), rig_sim_get(rig, "test_mode") == 0);
}

START_TEST(a_stop_goes_ahead_of_the_tick_and_of_other_requests)
{
    begin_online("smart", "period=100ms", _i ? "io_cycle=refused" : NULL);
    drive("M1", 50);
    rig_run(rig, MSEC(10));
    rig_command(rig, "led_blue", 1);
    rig_configure(rig, "I1.mode=voltage");
    rig_command(rig, "M1", 0);
    RIG_AWAIT_WITHIN(rig, MSEC(10), rig_read(rig, "M1") == 0);
    ck_assert(rig_sim_get(rig, "M1") == 0 && rig_sim_get(rig, "test_mode") == 0);
}

START_TEST(closing_at_any_moment_leaves_all_off)
{
    for (usec_t moment = 0; moment < MSEC(130); moment += 900) {
        begin_rig("smart", NULL, NULL);
        rig_run(rig, moment);
        if (rig->link->state == LINK_ONLINE) {
            rig_command(rig, "M2", 9);
            rig_command(rig, "led_blue", 1);
            rig_run(rig, moment % MSEC(25));
        }
        usec_t began = rig_now(rig);
        rig_close(rig);
        ck_assert_int_lt(rig_now(rig) - began, MSEC(50));
        ck_assert(!rig_sim_get(rig, "M2") && !rig_sim_get(rig, "test_mode") && !rig->losses);
    }
}

START_TEST(a_reply_may_be_split_anywhere)
{
    for (size_t at = 1; at < 28; at++) {
        begin_rig("smart", "I3.mode=resistance", "I3_ohm=23205,delivery=whole");
        rig->split_at = at;
        AWAIT_READING("I3", 23205);
        ck_assert_uint_ge(cycles_in(MSEC(100)), 9);
        ck_assert_uint_eq(rig->link->stats.bad_replies, 0);
    }
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("smart cycle");
    TCase *tests = rig_case(suite);
    tcase_add_test(tests, connecting_identifies_and_then_stops_the_motors);
    tcase_add_test(tests, another_unit_is_left_alone);
    tcase_add_loop_test(tests, it_works_whatever_the_hardware_turns_out_to_do, 0,
                        2 * COUNT_OF(possibilities));
    tcase_add_loop_test(tests, the_io_cycle_is_used_where_it_works, 0, 2);
    tcase_add_loop_test(tests, thresholds_mean_the_same_wherever_they_are_applied, 0, 2);
    tcase_add_test(tests, the_button_is_listed_only_where_it_can_be_read);
    tcase_add_test(tests, test_mode_lasts_only_while_an_led_is_lit);
    tcase_add_loop_test(tests, a_stop_goes_ahead_of_the_tick_and_of_other_requests, 0, 2);
    tcase_add_test(tests, closing_at_any_moment_leaves_all_off);
    tcase_add_test(tests, a_reply_may_be_split_anywhere);
    return suite;
}
