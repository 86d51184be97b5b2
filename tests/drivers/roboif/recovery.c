/* The ROBO Interface driver when bytes are lost, added or late. */
#include "support/one_rig.h"

static void forbid_wrong_readings(struct rig *checked)
{
    int64_t value = rig_read(checked, "AX");
    RIG_REQUIRE(value == VALUE_UNKNOWN || value == 515, "AX reads %lld", (long long)value);
}

/* With a turnaround the wire is full, so the next request leaves within the surplus window. */
static const char *const pacings[] = {
    "AX=515,delivery=bytes", "AX=515,delivery=bytes,turnaround=400us", "AX=515,turnaround=400us"};

START_TEST(a_reply_of_the_wrong_length_is_never_served_and_the_link_holds)
{
    begin_online("roboif", NULL, pacings[_i]);
    rig->after_step = forbid_wrong_readings;
    drive("M1", 5);
    for (unsigned fault = 0; fault < 2 * 21; fault++) {
        uint64_t bad = rig->link->stats.bad_replies;
        await_frame("check");
        await_frame("exchange");
        rig_fault(rig, (struct fault){fault % 2 ? FAULT_DOUBLE : FAULT_LOSE, TO_HOST, fault / 2});
        rig_run(rig, MSEC(200));
        ck_assert_uint_eq(rig->link->stats.bad_replies, bad + 1);
        ck_assert_int_eq(rig_read(rig, "AX"), 515);
    }
    ck_assert_int_eq(rig->losses, 0);
    ASSERT_SIM("watchdog_expiries", 0);
}

START_TEST(a_reply_is_not_served_if_we_slept_through_its_window)
{
    begin_online("roboif", NULL, pacings[1]);
    rig->after_step = forbid_wrong_readings;
    await_frame("check");
    await_frame("exchange");
    rig_fault(rig, (struct fault){FAULT_DOUBLE, TO_HOST, 1});
    await_frame("exchange");
    rig_stall(rig, MSEC(3));
    rig_run(rig, MSEC(200));
    ck_assert_uint_eq(rig->link->stats.bad_replies, 1);
    ck_assert_int_eq(rig->losses, 0);
}

START_TEST(a_stop_is_not_confirmed_by_a_doubtful_reply)
{
    begin_online("roboif", "period=100ms", "delivery=bytes");
    drive("M1", 5);
    rig_run(rig, MSEC(10));
    rig_fault(rig, (struct fault){FAULT_DOUBLE, TO_HOST, 3});
    rig_command(rig, "M1", 0);
    RIG_AWAIT(rig, rig->link->stats.bad_replies == 1);
    ck_assert_int_eq(rig_read(rig, "M1"), 5);
    AWAIT_READING("M1", 0);
}

START_TEST(a_stray_byte_withdraws_the_readings)
{
    begin_online("roboif", "period=100ms", NULL);
    drive("M1", 1);
    rig_run(rig, MSEC(10));
    rig_fault(rig, (struct fault){FAULT_EXTRA, TO_HOST});
    rig_run(rig, MSEC(1));
    ck_assert_int_eq(rig_read(rig, "AX"), VALUE_UNKNOWN);
    AWAIT_READING("AX", 0);
    ck_assert_int_eq(rig->losses, 0);
}

START_TEST(a_strange_key_is_checked_at_once_and_never_served)
{
    begin_online("roboif", NULL, NULL);
    rig_sim_set(rig, "ir_key", 13);
    rig_forget(rig);
    rig_run(rig, MSEC(200));
    ck_assert_uint_eq(rig_count_frames(rig, "check"), 1);
    ck_assert_int_eq(rig_read(rig, "ir_key"), VALUE_UNKNOWN);
    ck_assert_int_eq(rig_read(rig, "I1"), 0);
}

START_TEST(an_unanswered_request_is_followed_by_silence_and_never_repeated)
{
    begin_online("roboif", NULL, NULL);
    drive("M1", 5);
    rig_fault(rig, (struct fault){FAULT_LOSE, TO_CONTROLLER, 16});
    await_frame("exchange");
    usec_t asked_at = rig_now(rig);
    await_frame("filler");
    ck_assert_str_eq(rig->frames[0].note, "filler");
    ck_assert_str_eq(rig->frames[1].note, "all off");
    ck_assert_int_ge(rig_now(rig) - asked_at, MSEC(400));
    ASSERT_SAYS(rig->last_loss, "fell silent");
    rig_run(rig, MSEC(10));
    ASSERT_SIM("M1", 0);
}

START_TEST(endless_noise_loses_the_link_and_switches_off)
{
    begin_online("roboif", NULL, "watchdog=off");
    drive("M1", 5);
    rig_fault(rig, (struct fault){FAULT_NOISE, TO_HOST});
    await_loss();
    rig_run(rig, MSEC(20));
    ASSERT_SIM("M1", 0);
    await_loss();
    ASSERT_SAYS(rig->last_loss, "noise");
}

START_TEST(an_interface_that_keeps_resetting_stays_offline_with_what_was_expected)
{
    begin_rig("roboif", NULL, NULL);
    for (int round = 0; round < 3; round++) {
        await_frame("run state");
        rig_fault(rig, (struct fault){FAULT_RESET});
        await_loss();
        ASSERT_SAYS(rig->last_loss, round < 2 ? "expected FC and the run state, but nothing came"
                                              : "expected FC and the run state, got silence");
    }
    ASSERT_SIM("exchanges", 0);
}

START_TEST(a_stall_as_long_as_the_watchdog_is_a_lost_link)
{
    for (usec_t moment = 0; moment < MSEC(11); moment += 500) {
        begin_online("roboif", NULL, NULL);
        drive("M1", 5);
        rig_run(rig, moment);
        rig_stall(rig, MSEC(200));
        rig_run(rig, SEC(1));
        ck_assert_int_eq(rig->losses, 0);
        rig_stall(rig, MSEC(310));
        ASSERT_SIM("M1", 0);
        int64_t cycles_on = rig_sim_get(rig, "O1_cycles");
        await_loss();
        ASSERT_SAYS(rig->last_loss, "may have dropped its outputs");
        rig_await_online(rig);
        ASSERT_SIM("O1_cycles", cycles_on);
    }
}

START_TEST(a_longer_watchdog_allows_a_longer_stall)
{
    begin_online("roboif", "watchdog=10s,timeout=5s", "watchdog=10s");
    rig_stall(rig, SEC(4));
    ck_assert_uint_gt(cycles_in(SEC(1)), 90);
    ck_assert_int_eq(rig->losses, 0);
}

/* Steps of O1 to O8 that would put F5 or F4, and then a slot, at each place in a unit's bytes. */
static const int hazardous[][8] = {
    {1, 0, 1, 0, 1, 1, 1, 1}, {0, 0, 1, 0, 1, 1, 1, 1}, {6, 7, 4, 0, 0, 0, 0, 0},
    {6, 7, 4, 1, 1, 1, 1, 1}, {0, 0, 5, 3, 8, 2, 0, 0}, {1, 1, 1, 3, 8, 4, 1, 1},
    {0, 0, 0, 0, 0, 0, 6, 8}, {1, 1, 1, 1, 1, 3, 6, 8},
};

START_TEST(no_lost_or_doubled_byte_starts_or_deletes_a_program)
{
    begin_rig("roboif", "M1.mode=outputs,M2.mode=outputs,M3.mode=outputs,M4.mode=outputs",
              "flash1=a,flash2=b,ram=c");
    for (unsigned fault = 0; fault < 2 * 17; fault++) {
        rig_await_online(rig);
        for (int n = 0; n < 8; n++)
            rig_command(rig, (const char[]){'O', (char)('1' + n), 0}, hazardous[_i][n]);
        await_frame("check");
        rig_fault(rig,
                  (struct fault){fault % 2 ? FAULT_DOUBLE : FAULT_LOSE, TO_CONTROLLER, fault / 2});
        rig_run(rig, SEC(1));
    }
    ck_assert_int_gt(rig->losses, 10);
    ck_assert(*rig_sim_text(rig, "flash1") && *rig_sim_text(rig, "flash2") &&
              *rig_sim_text(rig, "ram"));
    ASSERT_SIM("running", 0);
}

START_TEST(a_lamp_loses_a_step_only_if_nothing_else_helps_and_that_is_told)
{
    begin_online("roboif", "M3.mode=outputs,M4.mode=outputs", NULL);
    rig_command(rig, "O7", 6);
    drive("O8", 8);
    ASSERT_SIM("O8", 8);
    ck_assert_ptr_null(rig->link->warnings[0]);
    drive("O6", 3);
    ASSERT_SIM("O8", 7);
    ASSERT_SAYS(rig->link->warnings[0], "one step lower");
}

static void begin_after_crash(const uint8_t *left_behind, size_t size)
{
    static const char activation[] = "\xa1"
                                     "ft-Robo-ON-V1";
    begin_rig("roboif", NULL, "flash1=a,flash2=b,ram=c,selected=flash2");
    rig->stay_closed = true;
    unit_write(rig->unit, rig_now(rig), activation, strlen(activation));
    unit_write(rig->unit, rig_now(rig), left_behind, size);
    rig_run(rig, SEC(1));
    rig->stay_closed = false;
}

START_TEST(a_restart_does_not_complete_a_half_sent_command_with_a_slot)
{
    static const uint8_t codes[] = {0xf4, 0xf5, 0xf9, 0xfa, 0xf0, 0xa1};
    for (size_t i = 0; i < sizeof codes; i++) {
        begin_after_crash(&codes[i], 1);
        rig_await_online(rig);
        ck_assert(*rig_sim_text(rig, "flash1") && *rig_sim_text(rig, "ram"));
        ASSERT_SIM("selected", 2);
        ck_assert_int_eq(rig->losses, 0);
    }
}

START_TEST(a_restart_ends_a_half_sent_exchange_at_once)
{
    static const uint8_t exchange[17] = {0xf2, 0x01, 0x3f};
    for (size_t size = 1; size < sizeof exchange; size++) {
        begin_after_crash(exchange, size);
        rig_run(rig, MSEC(25));
        ck_assert(rig_sim_get(rig, "O1") == 0 && rig_sim_get(rig, "O2") == 0);
        rig_await_online(rig);
        ck_assert_int_eq(rig->losses, 0);
    }
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboif recovery");
    TCase *tests = rig_case(suite);
    tcase_add_loop_test(tests, a_reply_of_the_wrong_length_is_never_served_and_the_link_holds, 0,
                        COUNT_OF(pacings));
    tcase_add_test(tests, a_reply_is_not_served_if_we_slept_through_its_window);
    tcase_add_test(tests, a_stop_is_not_confirmed_by_a_doubtful_reply);
    tcase_add_test(tests, a_stray_byte_withdraws_the_readings);
    tcase_add_test(tests, a_strange_key_is_checked_at_once_and_never_served);
    tcase_add_test(tests, an_unanswered_request_is_followed_by_silence_and_never_repeated);
    tcase_add_test(tests, endless_noise_loses_the_link_and_switches_off);
    tcase_add_test(tests, an_interface_that_keeps_resetting_stays_offline_with_what_was_expected);
    tcase_add_test(tests, a_stall_as_long_as_the_watchdog_is_a_lost_link);
    tcase_add_test(tests, a_longer_watchdog_allows_a_longer_stall);
    tcase_add_loop_test(tests, no_lost_or_doubled_byte_starts_or_deletes_a_program, 0,
                        COUNT_OF(hazardous));
    tcase_add_test(tests, a_lamp_loses_a_step_only_if_nothing_else_helps_and_that_is_told);
    tcase_add_test(tests, a_restart_does_not_complete_a_half_sent_command_with_a_slot);
    tcase_add_test(tests, a_restart_ends_a_half_sent_exchange_at_once);
    return suite;
}
