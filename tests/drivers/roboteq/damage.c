/* What the Roboteq driver does about a damaged wire and a controller that drops its outputs. */
#include "drivers/roboteq/fixture.h"

/* More than the replies to one round of all queries. */
enum { ROUND_BYTES = 110 };

static struct rig *driving(const char *settings)
{
    struct rig *rig = roboteq_online(NULL, settings);
    set_confirmed(rig, "M1", 50);
    set_confirmed(rig, "M2", -60);
    set_confirmed(rig, "out_c", 1);
    rig_forget(rig);
    return rig;
}

static void assert_lost_and_safe(struct rig *rig, const char *reason)
{
    RIG_AWAIT_WITHIN(rig, SEC(2), rig->losses == 1);
    ASSERT_CONTAINS(rig->last_loss, reason);
    ck_assert_int_eq(rig_sim_get(rig, "M1") | rig_sim_get(rig, "M2") | rig_sim_get(rig, "out_c"),
                     0);
    rig_forget(rig);
    rig_fault(rig, (struct fault){FAULT_CLEAR});
    RIG_AWAIT_WITHIN(rig, SEC(2), rig->link->state == LINK_ONLINE);
    rig_run(rig, MSEC(200));
    ck_assert_int_eq(count_sent(rig, "!A"), count_sent(rig, "!A00"));
    ck_assert_int_eq(count_sent(rig, "!b") + count_sent(rig, "!C"), 0);
    ck_assert_int_ge(rig_sim_get(rig, "M1_min_gap"), MSEC(16));
    ck_assert_int_ge(rig_sim_get(rig, "M2_min_gap"), MSEC(16));
    rig_destroy(rig);
}

START_TEST(replies_may_be_split_anywhere)
{
    struct rig *rig = roboteq_rig(NULL, "cold_start=1,input_mode=2,C1=-305419896,delivery=whole");
    rig->split_at = (size_t)_i;
    rig_await_online(rig);
    set_confirmed(rig, "servo1", 3);
    rig_run(rig, MSEC(300));
    ck_assert_int_eq(rig_read(rig, "C1"), -305419896);
    ck_assert_str_eq(info_text(rig, "firmware"), "v1.9b 05/27/07");
    ck_assert_int_eq(rig->losses + rig->link->stats.bad_replies + rig->link->stats.timeouts, 0);
    rig_destroy(rig);
}

START_TEST(a_stale_w_at_any_byte_of_connecting_is_ignored)
{
    for (uint64_t offset = 0; offset < 300; offset++) {
        struct rig *rig = roboteq_rig(NULL, "input_mode=2,C2=77");
        rig_fault(rig, (struct fault){FAULT_EXTRA, TO_HOST, offset, .value = 'W'});
        rig_await_online(rig);
        ck_assert_int_eq(rig_read(rig, "C2"), 77);
        ck_assert_int_eq(rig->losses + rig->link->stats.bad_replies + rig->link->stats.timeouts, 0);
        rig_destroy(rig);
    }
}

START_TEST(a_w_or_a_log_line_at_any_byte_online_loses_the_link)
{
    for (uint64_t offset = 0; offset < ROUND_BYTES; offset++) {
        struct rig *rig = driving(NULL);
        rig_fault(rig, (struct fault){FAULT_EXTRA, TO_HOST, offset, .value = _i ? 'W' : ':'});
        assert_lost_and_safe(rig, _i ? "got W" : "got the log stream");
    }
}

START_TEST(a_banner_at_any_byte_loses_the_link_at_once)
{
    static const char banner[] = "RoboteQ  v1.9b\r";
    for (int steps = 0; steps < 2 * ROUND_BYTES; steps++) {
        struct rig *rig = driving("delivery=bytes");
        for (int i = 0; i < steps; i++)
            rig_step(rig, NEVER);
        link_step(rig->link, rig_now(rig), (const uint8_t *)banner, strlen(banner));
        ck_assert_int_eq(rig->link->state, LINK_DOWN);
        ASSERT_CONTAINS(rig->link->reason, "got its banner");
        rig_destroy(rig);
    }
}

START_TEST(a_reset_is_noticed_though_its_banner_is_damaged)
{
    struct rig *rig = driving("reset_time=1ms,input_mode=2");
    await_sent(rig, "?");
    rig_fault(rig, (struct fault){FAULT_CHANGE, TO_HOST, 3, .value = 'x'});
    rig_fault(rig, (struct fault){FAULT_RESET});
    assert_lost_and_safe(rig, "noise and then OK");
}

START_TEST(a_link_that_works_one_way_carries_last_stops)
{
    struct rig *rig = driving("input_mode=1");
    rig_fault(rig, (struct fault){FAULT_SILENCE, TO_HOST});
    assert_lost_and_safe(rig, "silent");
}

START_TEST(each_try_to_reconnect_carries_the_stops_that_were_lost)
{
    struct rig *rig = driving("input_mode=1");
    rig_fault(rig, (struct fault){FAULT_SILENCE});
    RIG_AWAIT(rig, rig->losses == 2);
    ck_assert_int_eq(rig_sim_get(rig, "M1"), 50);
    rig_fault(rig, (struct fault){FAULT_CLEAR});
    rig_fault(rig, (struct fault){FAULT_SILENCE, TO_HOST});
    RIG_AWAIT(rig, rig->losses == 3);
    ck_assert_int_eq(rig_sim_get(rig, "M1") | rig_sim_get(rig, "M2") | rig_sim_get(rig, "out_c"),
                     0);
    ASSERT_CONTAINS(rig->last_loss, "silent");
    rig_destroy(rig);
}

START_TEST(a_stop_that_is_owed_does_not_reach_a_controller_that_is_now_in_position_mode)
{
    struct rig *rig = driving("input_mode=2");
    rig_fault(rig, (struct fault){FAULT_UNPLUG});
    RIG_AWAIT(rig, rig->losses == 1);
    rig_sim_set(rig, "motor_mode", 3);
    rig_fault(rig, (struct fault){FAULT_RESET});
    rig_fault(rig, (struct fault){FAULT_PLUG});
    rig_forget(rig);
    rig_await_online(rig);
    rig_fault(rig, (struct fault){FAULT_SILENCE, TO_HOST});
    rig_run(rig, SEC(3));
    ck_assert_int_eq(count_sent(rig, "!A") + count_sent(rig, "!B"), 0);
    rig_destroy(rig);
}

START_TEST(late_replies_are_not_called_noise)
{
    struct rig *rig = roboteq_online(_i ? "timeout=10s" : NULL, NULL);
    await_sent(rig, "?e");
    rig_fault(rig, (struct fault){FAULT_LATE, TO_HOST, .duration = MSEC(_i ? 1000 : 400)});
    RIG_AWAIT_WITHIN(rig, SEC(2), rig->losses == 1);
    ASSERT_CONTAINS(rig->last_loss, "come late");
    rig_destroy(rig);
}

START_TEST(a_reading_that_a_condition_rests_on_is_soon_too_old)
{
    struct rig *rig = roboteq_online(NULL, "in_f=1");
    struct channel_set critical = {0};
    channels_add(&critical, rig_channel(rig, "in_f"));
    if (_i)
        link_set_critical(rig->link, &critical);
    rig_run(rig, MSEC(500));
    rig_stall(rig, MSEC(200));
    link_receive(rig->link, rig_now(rig), NULL, 0);
    if (!_i)
        link_set_critical(rig->link, &critical);
    ck_assert(rig_read(rig, "in_f") == VALUE_UNKNOWN && rig_read(rig, "supply") > 0);
    RIG_AWAIT_WITHIN(rig, MSEC(150), rig_read(rig, "in_f") == 1);
    rig_destroy(rig);
}

START_TEST(a_stall_as_long_as_the_watchdog_loses_the_link)
{
    struct rig *rig = driving(_i ? "watchdog_resumes=1" : "watchdog=5s");
    rig_stall(rig, MSEC(500));
    rig_run(rig, MSEC(100));
    ck_assert_int_eq(rig->losses, 0);
    rig_forget(rig);
    rig_stall(rig, MSEC(1100));
    await_sent(rig, "!B00");
    ck_assert_str_eq(sent_text(rig), "!A00 !B00 ");
    assert_lost_and_safe(rig, "watchdog has stopped the motors");
}

START_TEST(a_longer_watchdog_allows_a_longer_stall)
{
    struct rig *rig = roboteq_online("watchdog=5s", "watchdog=5s");
    set_confirmed(rig, "M1", 50);
    rig_stall(rig, SEC(4));
    rig_run(rig, SEC(1));
    ck_assert_int_eq(rig_sim_get(rig, "M1"), 50);
    ck_assert_int_eq(rig->losses, 0);
    rig_destroy(rig);
}

START_TEST(a_long_timeout_does_not_outlast_the_watchdog)
{
    struct rig *rig = roboteq_online("timeout=10s", NULL);
    rig_fault(rig, (struct fault){FAULT_SILENCE});
    RIG_AWAIT_WITHIN(rig, MSEC(1200), rig->losses == 1);
    rig_destroy(rig);
}

START_TEST(a_wrong_echo_has_all_outputs_written_again)
{
    struct rig *rig = driving(NULL);
    rig_command(rig, "M1", 51);
    RIG_AWAIT(rig, count_sent(rig, "!A33") == 1 && rig_sim_get(rig, "M1") == 51);
    rig_run(rig, MSEC(50));
    await_sent(rig, "?e");
    rig_command(rig, "M1", 52);
    rig_fault(rig, (struct fault){FAULT_CHANGE, TO_CONTROLLER, 1, .value = 'B'});
    RIG_AWAIT_WITHIN(rig, MSEC(30), rig_sim_get(rig, "M2") == 52);
    RIG_AWAIT_WITHIN(rig, MSEC(70), rig_sim_get(rig, "M2") == -60 && rig_sim_get(rig, "M1") == 52);
    ck_assert_int_eq(rig->losses, 0);
    rig_destroy(rig);
}

START_TEST(a_retry_carries_the_present_value_and_spoils_a_half_line)
{
    struct rig *rig = driving(NULL);
    await_sent(rig, "?e");
    rig_command(rig, "M1", 127);
    rig_fault(rig, (struct fault){FAULT_LOSE, TO_CONTROLLER, 4});
    await_sent(rig, "!A7F");
    rig_command(rig, "M1", 0);
    while (rig_read(rig, "M1") != 0) {
        rig_step(rig, NEVER);
        RIG_REQUIRE(rig_sim_get(rig, "M1") != 127, "the half line ran");
    }
    ck_assert_int_eq(rig_sim_get(rig, "M1") + rig->losses, 0);
    rig_destroy(rig);
}

START_TEST(a_half_line_from_before_the_connection_is_not_run)
{
    struct rig *rig = roboteq_rig(NULL, "input_mode=2");
    unit_write(rig->unit, rig_now(rig), "!A7F", 4);
    rig_await_online(rig);
    ck_assert_int_eq(rig_sim_get(rig, "M1_commands"), 1);
    rig_destroy(rig);
}

START_TEST(no_changed_byte_of_the_survey_leads_to_a_blind_zero)
{
    for (uint64_t offset = 0; offset < 80; offset++) {
        struct rig *rig = roboteq_rig(NULL, _i ? "input_mode=2,motor_mode=3"
                                               : "input_mode=2,motor_mode=3,firmware=1.7");
        rig_fault(rig, (struct fault){FAULT_CHANGE, TO_HOST, offset, .value = '0'});
        rig_await_online(rig);
        ck_assert_int_eq(rig_sim_get(rig, "M1_commands") + rig_sim_get(rig, "M2_commands"), 0);
        rig_destroy(rig);
    }
}

START_TEST(a_module_that_stops_answering_loses_the_link)
{
    struct rig *rig = driving(NULL);
    rig_sim_set(rig, "encoder", 0);
    assert_lost_and_safe(rig, "got -");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboteq damage");
    TCase *tcase = suite_case(suite, "damage");
    tcase_add_loop_test(tcase, replies_may_be_split_anywhere, 1, 56);
    tcase_add_test(tcase, a_stale_w_at_any_byte_of_connecting_is_ignored);
    tcase_add_loop_test(tcase, a_w_or_a_log_line_at_any_byte_online_loses_the_link, 0, 2);
    tcase_add_test(tcase, a_banner_at_any_byte_loses_the_link_at_once);
    tcase_add_test(tcase, a_reset_is_noticed_though_its_banner_is_damaged);
    tcase_add_test(tcase, a_link_that_works_one_way_carries_last_stops);
    tcase_add_test(tcase, each_try_to_reconnect_carries_the_stops_that_were_lost);
    tcase_add_test(tcase,
                   a_stop_that_is_owed_does_not_reach_a_controller_that_is_now_in_position_mode);
    tcase_add_loop_test(tcase, late_replies_are_not_called_noise, 0, 2);
    tcase_add_loop_test(tcase, a_reading_that_a_condition_rests_on_is_soon_too_old, 0, 2);
    tcase_add_loop_test(tcase, a_stall_as_long_as_the_watchdog_loses_the_link, 0, 2);
    tcase_add_test(tcase, a_longer_watchdog_allows_a_longer_stall);
    tcase_add_test(tcase, a_long_timeout_does_not_outlast_the_watchdog);
    tcase_add_test(tcase, a_wrong_echo_has_all_outputs_written_again);
    tcase_add_test(tcase, a_retry_carries_the_present_value_and_spoils_a_half_line);
    tcase_add_test(tcase, a_half_line_from_before_the_connection_is_not_run);
    tcase_add_loop_test(tcase, no_changed_byte_of_the_survey_leads_to_a_blind_zero, 0, 2);
    tcase_add_test(tcase, a_module_that_stops_answering_loses_the_link);
    return suite;
}
