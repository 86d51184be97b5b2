/* The ROBO Interface driver: connecting, the cycle and its channels. */
#include "support/one_rig.h"

START_TEST(connecting_identifies_before_it_switches_off)
{
    static const char *const notes[] = {"filler",    "activate",    "version", "serial number",
                                        "run state", "outputs off", "exchange"};
    begin_online("roboif", NULL, "serial=11259375,extensions=2");
    for (size_t i = 0; i < COUNT_OF(notes); i++)
        ck_assert_str_eq(rig->frames[i].note, notes[i]);
    ck_assert_str_eq(info("firmware"), "1.75.00.04");
    ck_assert_str_eq(info("serial"), "00ABCDEF");
    ck_assert_str_eq(info("program"), "none");
    ck_assert_str_eq(info("extensions_hint"), "2");
    ASSERT_SIM("distance_commands", 0);
    ck_assert_int_eq(rig_read(rig, "I1"), 0);
}

START_TEST(another_unit_is_left_alone)
{
    begin_rig("roboif", "match=00000007", "serial=8");
    await_loss();
    ASSERT_SAYS(rig->last_loss, "00000008");
    ASSERT_SIM("outputs_off", 0);
    ASSERT_SIM("exchanges", 0);
}

START_TEST(the_wrong_kind_of_controller_is_named_by_what_came)
{
    rig = rig_create("roboif", NULL, "intelligent", "undefined_code=answered");
    await_loss();
    ASSERT_SAYS(rig->last_loss, "expected 5E and a version, got ");
    end_rig();
    rig = rig_create("roboif", NULL, "smart", NULL);
    await_loss();
    ASSERT_SAYS(rig->last_loss, "silent");
}

START_TEST(settings_that_cannot_work_are_refused)
{
    struct error error;
    ck_assert_ptr_null(rig_make_link("roboif", "period=200ms", &error));
    ASSERT_SAYS(error.message, "at most 150ms");
    ck_assert_ptr_null(rig_make_link("roboif", "exchange=main,extensions=1", &error));
    ASSERT_SAYS(error.message, "exchange = full");
}

static const struct {
    const char *options, *model_options;
    uint64_t least;
} rates[] = {
    {"extensions=3", "extensions=3", 98},
    {NULL, "turnaround=500us", 95},
    {"exchange=main,period=5ms", NULL, 197},
    {"exchange=short,period=5ms", "turnaround=1ms", 197},
    {"period=150ms", NULL, 6},
};

START_TEST(the_cycle_keeps_its_rate)
{
    begin_online("roboif", rates[_i].options, rates[_i].model_options);
    ck_assert_uint_ge(cycles_in(SEC(10)), 10 * rates[_i].least);
    ck_assert_int_eq(rig->losses, 0);
}

START_TEST(every_output_takes_every_step)
{
    begin_online("roboif", "extensions=3,ext2.M3.mode=outputs,M2.invert=yes", "extensions=3");
    for (int step = -8; step <= 8; step++) {
        rig_command(rig, "M2", step);
        rig_command(rig, "ext3.M4", step);
        rig_command(rig, "ext2.O5", 8 - abs(step));
        drive("ext2.O6", abs(step));
        ASSERT_SIM("M2", -step);
        ASSERT_SIM("ext3.M4", step);
        ASSERT_SIM("ext2.O5", 8 - abs(step));
        ASSERT_SIM("ext2.O6", abs(step));
    }
}

START_TEST(inputs_come_in_their_units)
{
    begin_online("roboif", "extensions=1,AY.mode=resistance,A2.mode=raw,I2.invert=yes",
                 "extensions=1,I8=1,ext1.I3=1,AX=300,AY=1023,ext1.AX=700,A1=4560,A2=1230,AZ=10,"
                 "D1=77,D2_near=1,supply=9012,ir_key=7,ir_code=2");
    static const struct {
        const char *channel;
        int value;
    } readings[] = {{"I1", 0},      {"I2", 1},      {"I8", 1},        {"ext1.I3", 1},
                    {"AX", 300},    {"AY", 5662},   {"ext1.AX", 700}, {"A1", 4560},
                    {"A2", 123},    {"AZ", 10},     {"D1", 77},       {"D1_near", 0},
                    {"D2_near", 1}, {"ir_code", 2}, {"supply", 9012}, {"ir_key", 7}};
    for (size_t i = 0; i < COUNT_OF(readings); i++)
        ck_assert_int_eq(rig_read(rig, readings[i].channel), readings[i].value);
    rig_configure(rig, "AX.mode=resistance");
    AWAIT_READING("AX", 1660);
}

START_TEST(distance_sensors_get_a_mode_only_when_asked_and_then_settle)
{
    begin_online("roboif", NULL, "distance_needs_mode=1,D1=42");
    rig_configure(rig, "D1.mode=distance,D1.threshold=30");
    RIG_AWAIT(rig, rig_read(rig, "D1") != VALUE_UNKNOWN);
    ck_assert_int_eq(rig_read(rig, "D1"), 42);
    ck_assert_uint_eq(rig->link->settled, rig->link->settings_serial);
    ASSERT_SIM("D1_threshold", 30);
    ASSERT_SIM("D2_threshold", 100);

    rig_fault(rig, (struct fault){FAULT_RESET});
    await_loss();
    rig_await_online(rig);
    ck_assert_int_eq(rig_read(rig, "D1"), 42);
    rig_configure(rig, "D1.mode=raw,D1.threshold=0");
    RIG_AWAIT(rig, rig->link->settled == rig->link->settings_serial);
    ASSERT_SIM("distance_mode", 0);
}

START_TEST(a_chosen_sensor_mode_is_passed_through)
{
    begin_online("roboif", "sensor_mode=2", NULL);
    ASSERT_SIM("distance_mode", 2);
}

START_TEST(a_refused_sensor_mode_gives_no_distance)
{
    begin_online("roboif", NULL, "D1=42");
    await_frame("exchange");
    rig_configure(rig, "D1.mode=distance");
    await_frame("mode of D1 and D2");
    rig_fault(rig, (struct fault){FAULT_CHANGE, TO_HOST, .value = 0xff});
    rig_run(rig, MSEC(500));
    ck_assert_int_eq(rig_read(rig, "D1"), VALUE_UNKNOWN);
    ASSERT_SAYS(rig->link->warnings[0], "refused");
    AWAIT_READING("D1", 42);
}

START_TEST(firmware_that_ignores_the_sensor_mode_still_serves_the_rest)
{
    begin_online("roboif", NULL, "distance_command=0,D1=42,I1=1");
    rig_configure(rig, "D1.mode=distance");
    rig_run(rig, SEC(10));
    int losses = rig->losses;
    rig_run(rig, SEC(10));
    ck_assert_int_eq(rig->losses, losses);
    ck_assert_int_eq(rig_read(rig, "I1"), 1);
    ck_assert_int_eq(rig_read(rig, "D1"), VALUE_UNKNOWN);
    ASSERT_SAYS(rig->link->warnings[0], "ignores");
}

START_TEST(a_stop_does_not_wait_for_the_tick)
{
    begin_online("roboif", "period=100ms", NULL);
    drive("M1", 8);
    rig_run(rig, MSEC(10));
    rig_command(rig, "M1", 0);
    RIG_AWAIT_WITHIN(rig, MSEC(12), rig_read(rig, "M1") == 0);
    ASSERT_SIM("M1", 0);
}

START_TEST(closing_at_any_moment_leaves_all_off)
{
    for (usec_t moment = 0; moment < MSEC(150); moment += 700) {
        begin_rig("roboif", NULL, "watchdog=off");
        rig_run(rig, moment);
        bool online = rig->link->state == LINK_ONLINE;
        if (online)
            drive("M1", 8);
        usec_t began = rig_now(rig);
        rig_close(rig);
        ck_assert_int_lt(rig_now(rig) - began, MSEC(100));
        ck_assert_int_eq(rig->losses, 0);
        rig_run(rig, MSEC(50));
        ASSERT_SIM("M1", 0);
        ASSERT_SIM("active", 0);
    }
}

START_TEST(a_reply_may_be_split_anywhere)
{
    for (size_t at = 1; at <= 81; at++) {
        begin_rig("roboif", NULL, "AX=515,flash2=Crane");
        rig->split_at = at;
        AWAIT_READING("AX", 515);
        ck_assert_int_eq(rig_call(rig, "roboif.program.list", "{}")->error.kind, ERROR_NONE);
        ck_assert_uint_eq(rig->link->stats.bad_replies, 0);
    }
}

static const char *const possibilities[] = {
    "short_serial=1",
    "unique_serial_in_use=1",
    "serial_extra=3",
    "short_failed_name=1",
    "name_noise=1",
    "pause_deactivates=1",
    "pause_drops_request=1",
    "second_activation=0",
    "deactivation_stops=1",
    "queries_keep_alive=1",
    "short_exchanges=undefined",
    "short_stops_extensions=1",
    "while_running=answered",
    "while_running=undefined",
    "byte15=zero",
    "byte15=noise",
    "reserved_noise=1",
    "absent_high=1",
    "distance_command=0",
    "distance_needs_mode=1",
    "undefined_code=answered",
    "undefined_code=deactivates",
    "turnaround=5ms",
    "delivery=bytes",
    "delivery=pieces",
    "delivery=whole",
    "link_latency=16ms",
};

START_TEST(it_works_whatever_the_hardware_turns_out_to_do)
{
    begin_online("roboif", NULL, possibilities[_i]);
    rig_sim_configure(rig, "flash1=a,flash2=b,AX=5");
    ck_assert_int_eq(rig_call(rig, "roboif.program.list", "{}")->error.kind, ERROR_NONE);
    ck_assert(!rig_call(rig, "roboif.program.start", "{'slot':'flash1'}")->error.kind);
    rig_run(rig, SEC(1));
    ck_assert(!rig_call(rig, "roboif.program.stop", "{}")->error.kind);
    ck_assert(
        !rig_call(rig, "roboif.program.delete", "{'slot':'flash2','force':true}")->error.kind);
    drive("M1", -3);
    ASSERT_SIM("M1", -3);
    AWAIT_READING("AX", 5);
    ck_assert_int_eq(rig->losses, 0);

    rig_fault(rig, (struct fault){FAULT_LOSE, TO_CONTROLLER, .offset = 2});
    await_loss();
    RIG_AWAIT_WITHIN(rig, SEC(2), rig->link->state == LINK_ONLINE);
    ASSERT_SIM("M1", 0);
    ck_assert_str_eq(rig_sim_text(rig, "flash1"), "a");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboif cycle");
    TCase *tests = rig_case(suite);
    tcase_add_test(tests, connecting_identifies_before_it_switches_off);
    tcase_add_test(tests, another_unit_is_left_alone);
    tcase_add_test(tests, the_wrong_kind_of_controller_is_named_by_what_came);
    tcase_add_test(tests, settings_that_cannot_work_are_refused);
    tcase_add_loop_test(tests, the_cycle_keeps_its_rate, 0, COUNT_OF(rates));
    tcase_add_test(tests, every_output_takes_every_step);
    tcase_add_test(tests, inputs_come_in_their_units);
    tcase_add_test(tests, distance_sensors_get_a_mode_only_when_asked_and_then_settle);
    tcase_add_test(tests, a_chosen_sensor_mode_is_passed_through);
    tcase_add_test(tests, a_refused_sensor_mode_gives_no_distance);
    tcase_add_test(tests, firmware_that_ignores_the_sensor_mode_still_serves_the_rest);
    tcase_add_test(tests, a_stop_does_not_wait_for_the_tick);
    tcase_add_test(tests, closing_at_any_moment_leaves_all_off);
    tcase_add_test(tests, a_reply_may_be_split_anywhere);
    tcase_add_loop_test(tests, it_works_whatever_the_hardware_turns_out_to_do, 0,
                        COUNT_OF(possibilities));
    return suite;
}
