/* Connecting, the cycle, inputs and outputs, extensions, and losing the link. */
#include "drivers/txc/fixture.h"
#include "drivers/txc/state.h"
#include "drivers/txc/txc.h"

START_TEST(connecting_reads_the_identity)
{
    struct rig *rig = txc_online(NULL, "name=Crane,serial=0000012345,bt_address=00:13:7B:01:02:03");
    static const char *const expected[][2] = {
        {"model", "ROBO TX Controller"},
        {"name", "Crane"},
        {"firmware", "1.30"},
        {"hardware", "C"},
        {"serial", "0000012345"},
        {"bluetooth_address", "00:13:7B:01:02:03"},
    };
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        ck_assert_pstr_eq(txc_info(rig, 0, expected[i][0]), expected[i][1]);
    ck_assert_int_eq(rig_read(rig, "I1"), 0);
    ck_assert_ptr_null(rig->link->warnings[0]);
    ck_assert_uint_lt(txc_driver.state_size, 5 * 1024);
    txc_end(rig);
}
END_TEST

static const char *const matches[] = {"match=crane", "match=0000012345"};

START_TEST(a_unit_is_matched_by_name_or_serial_number)
{
    txc_end(txc_online(matches[_i], "name=Crane,serial=0000012345"));
}
END_TEST

START_TEST(another_unit_is_left_alone)
{
    struct rig *rig = rig_create("txc", "match=Crane", "txc", "name=Truck");
    RIG_AWAIT(rig, rig->losses == 2);
    ck_assert_ptr_nonnull(strstr(rig->last_loss, "Truck"));
    ck_assert_int_eq(rig_sim_get(rig, "exchanges") + rig_sim_get(rig, "configurations"), 0);
    rig_destroy(rig);
}
END_TEST

START_TEST(firmware_of_2009_is_named_and_refused)
{
    struct rig *rig = rig_create("txc", NULL, "txc", "layout=2009,firmware_minor=3");
    RIG_AWAIT(rig, rig->losses == 1);
    ck_assert_ptr_nonnull(strstr(rig->last_loss, "1.03 has the layouts of 2009"));
    ck_assert_int_eq(rig_sim_get(rig, "exchanges"), 0);
    rig_destroy(rig);
}
END_TEST

START_TEST(older_firmware_gets_a_warning)
{
    struct rig *rig = txc_online(NULL, "firmware_minor=24");
    ck_assert_ptr_nonnull(strstr(rig->link->warnings[0], "older than 1.30"));
    txc_end(rig);
}
END_TEST

START_TEST(a_deaf_shell_costs_only_the_serial_number)
{
    struct rig *rig = txc_online(NULL, "shell_quiet=60s");
    ck_assert_ptr_null(txc_info(rig, 0, "serial"));
    txc_end(rig);
}
END_TEST

START_TEST(silence_and_noise_are_told_apart)
{
    struct rig *rig = rig_create("txc", NULL, "txc", NULL);
    rig_fault(rig, (struct fault){_i ? FAULT_NOISE : FAULT_SILENCE});
    RIG_AWAIT(rig, rig->losses == 1);
    ck_assert_ptr_nonnull(strstr(rig->last_loss, _i ? "noise" : "silent"));
    ck_assert_uint_eq(rig_count_frames(rig, "I/O request"), 0);
    rig_destroy(rig);
}
END_TEST

START_TEST(a_hundred_exchanges_a_second_with_any_number_of_units)
{
    struct rig *rig = txc_online(NULL, _i ? "extensions=8" : NULL);
    rig_run(rig, MSEC(105));
    int64_t before = rig_sim_get(rig, "exchanges");
    rig_run(rig, SEC(10));
    ck_assert_int_eq(rig_sim_get(rig, "exchanges") - before, 1000);
    ck_assert_uint_eq(rig->link->stats.missed, 0);
    txc_end(rig);
}
END_TEST

START_TEST(replies_may_be_split_anywhere)
{
    for (size_t split = 1; split < 140; split++) {
        struct rig *rig = rig_create("txc", "ext1.I2.mode=voltage", "txc",
                                     "extensions=1,ext1.I2=4321,serial=0000012345");
        rig->split_at = split;
        rig_await_online(rig);
        ck_assert_int_eq(rig_read(rig, "ext1.I2"), 4321);
        ck_assert_pstr_eq(txc_info(rig, 0, "serial"), "0000012345");
        ck_assert_uint_eq(rig->link->stats.timeouts + rig->link->stats.bad_replies, 0);
        txc_end(rig);
    }
}
END_TEST

static const struct {
    const char *settings;
    int64_t terminal, reading;
} readings[] = {
    {"I3.mode=switch", 1, 1},
    {"I3.invert=yes", 1, 0},
    {"I3.mode=level", 0, 0},
    {"I3.mode=level", 1, 1},
    {"I3.threshold=1500", 1500, 1},
    {"I3.threshold=1500", 1501, 0},
    {"I3.threshold=4999", -1, 0},
    {"I3.mode=level,I3.threshold=3000", 3000, 0},
    {"I3.mode=level,I3.threshold=3000,I3.invert=yes", 3001, 0},
    {"I3.mode=resistance", 1234, 1234},
    {"I3.mode=resistance", -1, 5000},
    {"I3.mode=voltage", 20000, 10000},
    {"I3.mode=distance", 57, 57},
    {"I3.mode=distance", 3000, 1024},
    {"I3.mode=distance", -1, VALUE_UNKNOWN},
    {"I3.mode=distance", 0, VALUE_UNKNOWN},
};

START_TEST(an_input_reads_by_its_mode)
{
    struct rig *rig = txc_online(readings[_i].settings, NULL);
    rig_sim_set(rig, "I3", readings[_i].terminal);
    rig_run(rig, MSEC(20));
    ck_assert_int_eq(rig_read(rig, "I3"), readings[_i].reading);
    txc_end(rig);
}
END_TEST

static const struct {
    const char *settings;
    int16_t raw;
} impossible[] = {
    {"I1.mode=switch", 256},   {"I1.mode=level", 2},       {"I1.threshold=1500", -1},
    {"I1.mode=voltage", -256}, {"I1.mode=resistance", -1}, {"I1.mode=distance", 1},
};

START_TEST(a_value_that_its_mode_cannot_give_is_no_reading)
{
    struct rig *rig = txc_online(impossible[_i].settings, "I1=50");
    ck_assert_int_ne(rig_read(rig, "I1"), VALUE_UNKNOWN);
    txc_publish(rig->link->driver_state, 0, &(struct x1_inputs){.inputs = {impossible[_i].raw}});
    ck_assert_int_eq(rig_read(rig, "I1"), VALUE_UNKNOWN);
    txc_end(rig);
}
END_TEST

static const char *const changes[] = {"I2.mode=distance", "I2.invert=yes", "M4.mode=outputs",
                                      "C1.invert=yes"};

START_TEST(a_change_hides_the_inputs_of_its_unit_until_they_settle)
{
    struct rig *rig = txc_online("I1.mode=resistance", "extensions=1,settle_all=yes,I1=700,I2=30");
    rig_configure(rig, changes[_i]);
    rig_step(rig, rig_now(rig) + 1);
    usec_t limit = rig_now(rig) + SEC(1);
    while (rig->link->settled < rig->link->settings_serial) {
        ck_assert_int_eq(rig_read(rig, "I1"), VALUE_UNKNOWN);
        ck_assert_int_eq(rig_read(rig, "ext1.I1") + rig_read(rig, "C2"), 0);
        ck_assert(rig_read(rig, "C1_level") != 1);
        ck_assert(rig_step(rig, limit));
    }
    ck_assert_int_eq(rig_read(rig, "I1"), 700);
    ck_assert_int_ne(rig_read(rig, "I2"), VALUE_UNKNOWN);
    txc_end(rig);
}
END_TEST

START_TEST(a_change_during_a_write_is_written_too)
{
    struct rig *rig = txc_online(NULL, NULL);
    rig_forget(rig);
    rig_configure(rig, "I1.mode=voltage");
    RIG_AWAIT(rig, rig_count_frames(rig, "configuration") == 1);
    rig_configure(rig, "I1.mode=distance");
    rig_sim_set(rig, "I1", 2000);
    RIG_AWAIT(rig, rig->link->settled == rig->link->settings_serial);
    ck_assert_int_eq(rig_read(rig, "I1"), 1024);
    txc_end(rig);
}
END_TEST

START_TEST(buttons_levels_and_edges)
{
    struct rig *rig = txc_online("C2.invert=yes", NULL);
    rig_sim_configure(rig, "button_right=1,C1_level=1,C2_level=1");
    rig_run(rig, MSEC(20));
    ck_assert(rig_read(rig, "button_left") == 0 && rig_read(rig, "button_right") == 1);
    ck_assert(rig_read(rig, "C1_level") == 1 && rig_read(rig, "C2_level") == 1);
    ck_assert(rig_read(rig, "C1") == 0 && rig_read(rig, "C2") == 1);
    rig_sim_configure(rig, "C1_level=0,C2_level=0");
    rig_run(rig, MSEC(20));
    ck_assert(rig_read(rig, "C1") == 1 && rig_read(rig, "C2") == 1);
    txc_end(rig);
}
END_TEST

START_TEST(two_outputs_are_driven_only_once_their_pair_is_configured)
{
    struct rig *rig = txc_online(NULL, NULL);
    rig_command(rig, "M1", -300);
    rig_command(rig, "M3", 1);
    RIG_AWAIT(rig, rig_sim_get(rig, "O2") == 300);
    rig_command(rig, "M3", 0);
    rig_configure(rig, "M2.mode=outputs");
    rig_command(rig, "O3", 100);
    rig_command(rig, "O4", 200);
    RIG_AWAIT(rig, link_output_confirmed(rig->link, rig_channel(rig, "M3")));
    ck_assert(!link_outputs_confirmed(rig->link));
    RIG_AWAIT(rig, link_outputs_confirmed(rig->link));
    ck_assert(rig_sim_get(rig, "O3") == 100 && rig_sim_get(rig, "O4") == 200);
    txc_end(rig);
}
END_TEST

START_TEST(a_stop_waits_neither_for_the_tick_nor_for_jobs)
{
    struct rig *rig = txc_online("period=50ms", NULL);
    rig_command(rig, "M1", 512);
    RIG_AWAIT(rig, link_outputs_confirmed(rig->link));
    rig_run(rig, MSEC(5));
    rig_forget(rig);
    rig_begin(rig, "txc.display", "{'text': 'x'}");
    rig_command(rig, "M1", 0);
    RIG_AWAIT_WITHIN(rig, MSEC(1), rig_sim_get(rig, "M1") == 0);
    ck_assert_str_eq(rig->frames[0].note, "I/O request");
    txc_end(rig);
}
END_TEST

START_TEST(a_retry_carries_the_present_values)
{
    struct rig *rig = txc_online(NULL, NULL);
    rig_run(rig, MSEC(25));
    rig_fault(rig, (struct fault){FAULT_SILENCE, .duration = MSEC(50)});
    rig_command(rig, "M1", 512);
    rig_run(rig, MSEC(20));
    rig_command(rig, "M1", 7);
    RIG_AWAIT(rig, rig_sim_get(rig, "M1") != 0);
    ck_assert_int_eq(rig_sim_get(rig, "M1"), 7);
    ck_assert_uint_eq(rig->link->stats.timeouts, 1);
    txc_end(rig);
}
END_TEST

START_TEST(a_damaged_reply_is_never_a_reading)
{
    struct rig *rig = txc_online("I1.mode=voltage", "I1=1000");
    for (uint64_t offset = 0; offset < 79; offset++) {
        uint64_t cycles = rig->link->stats.cycles;
        rig_fault(rig, (struct fault){FAULT_FLIP, TO_HOST, offset, .value = 0x10});
        usec_t limit = rig_now(rig) + SEC(1);
        while (rig->link->stats.cycles < cycles + 3) {
            int64_t value = rig_read(rig, "I1");
            ck_assert(rig_step(rig, limit) && (value == 1000 || value == VALUE_UNKNOWN));
        }
    }
    ck_assert_uint_eq(rig->link->stats.timeouts + rig->link->stats.bad_replies, 79);
    txc_end(rig);
}
END_TEST

START_TEST(a_link_that_works_one_way_gets_all_outputs_off)
{
    struct rig *rig = txc_online(NULL, "extensions=1,stop_needs_id=yes");
    rig_command(rig, "ext1.M2", 400);
    rig_begin(rig, "txc.move", "{'motors': {'M1': 512}, 'distance': 9000}");
    RIG_AWAIT(rig, rig_sim_get(rig, "M1") == 512);
    rig_fault(rig, (struct fault){FAULT_SILENCE, TO_HOST});
    RIG_AWAIT_WITHIN(rig, MSEC(320), rig->losses == 1);
    rig_run(rig, MSEC(5));
    ck_assert(rig_sim_get(rig, "M1") == 0 && rig_sim_get(rig, "ext1.M2") == 0);
    rig_destroy(rig);
}
END_TEST

static const char *const restarts[] = {"checks_sid=no", "checks_sid=yes",
                                       "sid_restarts=yes,reply_lags=yes"};

START_TEST(a_reset_loses_the_link_and_reconnecting_restores_the_modes)
{
    struct rig *rig = txc_online("I1.mode=voltage", restarts[_i]);
    rig_sim_set(rig, "I1", 777);
    rig_command(rig, "M1", 512);
    RIG_AWAIT(rig, rig_read(rig, "C1") >= 100);
    rig_fault(rig, (struct fault){FAULT_RESET});
    RIG_AWAIT(rig, rig->losses == 1);
    rig_await_online(rig);
    ck_assert(rig_sim_get(rig, "M1") == 0 && rig_read(rig, "I1") == 777);
    ck_assert(rig_read(rig, "C1") >= 100 && rig_read(rig, "C1") < 105);
    rig_destroy(rig);
}
END_TEST

START_TEST(a_session_that_never_lasts_is_given_up)
{
    struct rig *rig = rig_create("txc", NULL, "txc", "silence_timeout=6ms");
    RIG_AWAIT_WITHIN(rig, SEC(10), rig->losses == 1);
    ck_assert_ptr_nonnull(strstr(rig->last_loss, "keeps losing its session"));
    rig_destroy(rig);
}
END_TEST

START_TEST(closing_may_come_at_any_time)
{
    for (usec_t delay = 1; delay < MSEC(700); delay += delay < MSEC(20) ? 300 : MSEC(23)) {
        struct rig *rig = rig_create("txc", NULL, "txc", NULL);
        rig_run(rig, delay);
        if (rig->link->state == LINK_ONLINE)
            rig_command(rig, "M1", 512);
        rig_run(rig, MSEC(1) * (delay > MSEC(20) ? 15 : 0));
        usec_t began = rig_now(rig);
        rig_close(rig);
        ck_assert_int_lt(rig_now(rig) - began, MSEC(20));
        ck_assert_int_eq(rig_sim_get(rig, "M1"), 0);
        rig_destroy(rig);
    }
}
END_TEST

static const char *const absences[] = {"offline_reply=omit", "offline_reply=zeros",
                                       "offline_reply=silent"};

START_TEST(extensions_come_and_go_while_the_rest_runs)
{
    struct rig *rig = txc_online("ext5.I1.mode=voltage", absences[_i]);
    rig_command(rig, "M1", 100);
    rig_sim_configure(rig, "extension5=1,extension2=1,ext5.I1=3333");
    RIG_AWAIT_WITHIN(rig, SEC(2), rig_read(rig, "ext5.I1") != VALUE_UNKNOWN);
    ck_assert_pstr_eq(txc_info(rig, 5, "name"), rig_sim_text(rig, "ext5.name"));
    rig_run(rig, MSEC(50));
    rig_command(rig, "ext2.M1", 200);
    rig_command(rig, "ext5.M4", 300);
    RIG_AWAIT(rig, rig_sim_get(rig, "ext5.M4") == 300);
    rig_sim_set(rig, "extension5", 0);
    usec_t limit = rig_now(rig) + SEC(1);
    while (txc_info(rig, 5, "name")) {
        int64_t value = rig_read(rig, "ext5.I1");
        ck_assert(rig_step(rig, limit) && (value == 3333 || value == VALUE_UNKNOWN));
    }
    rig_sim_set(rig, "extension5", 1);
    RIG_AWAIT(rig, rig_read(rig, "ext5.I1") == 3333);
    rig_run(rig, MSEC(50));
    ck_assert_int_eq(rig_sim_get(rig, "ext5.M4"), 0);
    ck_assert(rig_sim_get(rig, "M1") == 100 && rig_sim_get(rig, "ext2.M1") == 200);
    txc_end(rig);
}
END_TEST

START_TEST(an_extension_that_comes_back_soon_gets_zeros)
{
    struct rig *rig = txc_online(NULL, "extensions=1,reply_lags=yes");
    struct x1_outputs sent;
    rig_command(rig, "ext1.M1", 512);
    rig_run(rig, MSEC(20));
    rig_sim_set(rig, "extension1", 0);
    if (_i)
        rig_run(rig, SEC(2));
    rig_sim_set(rig, "extension1", 1);
    RIG_AWAIT(rig, !txc_info(rig, 1, "name"));
    rig_forget(rig);
    RIG_AWAIT_WITHIN(rig, MSEC(_i ? 120 : 15),
                     rig->frame_count &&
                         txc_sent_outputs(&rig->frames[rig->frame_count - 1], 1, &sent));
    ck_assert_int_eq(sent.duty[0], 0);
    txc_end(rig);
}
END_TEST

START_TEST(an_extension_may_leave_at_any_point_of_joining)
{
    for (usec_t delay = 0; delay < MSEC(200); delay += delay < MSEC(20) ? 250 : MSEC(2)) {
        struct rig *rig = rig_create("txc", NULL, "txc", absences[_i]);
        rig_sim_set(rig, "extensions", 2);
        rig_run(rig, delay);
        rig_sim_set(rig, "extension1", 0);
        RIG_AWAIT_WITHIN(rig, SEC(2), rig_read(rig, "ext2.I1") == 0);
        ck_assert_int_eq(rig_read(rig, "ext1.I1"), VALUE_UNKNOWN);
        txc_end(rig);
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("txc cycle");
    TCase *tcase = suite_case(suite, "cycle");
    tcase_add_test(tcase, connecting_reads_the_identity);
    tcase_add_loop_test(tcase, a_unit_is_matched_by_name_or_serial_number, 0, COUNT_OF(matches));
    tcase_add_test(tcase, another_unit_is_left_alone);
    tcase_add_test(tcase, firmware_of_2009_is_named_and_refused);
    tcase_add_test(tcase, older_firmware_gets_a_warning);
    tcase_add_test(tcase, a_deaf_shell_costs_only_the_serial_number);
    tcase_add_loop_test(tcase, silence_and_noise_are_told_apart, 0, 2);
    tcase_add_loop_test(tcase, a_hundred_exchanges_a_second_with_any_number_of_units, 0, 2);
    tcase_add_test(tcase, replies_may_be_split_anywhere);
    tcase_add_loop_test(tcase, an_input_reads_by_its_mode, 0, COUNT_OF(readings));
    tcase_add_loop_test(tcase, a_value_that_its_mode_cannot_give_is_no_reading, 0,
                        COUNT_OF(impossible));
    tcase_add_loop_test(tcase, a_change_hides_the_inputs_of_its_unit_until_they_settle, 0,
                        COUNT_OF(changes));
    tcase_add_test(tcase, a_change_during_a_write_is_written_too);
    tcase_add_test(tcase, buttons_levels_and_edges);
    tcase_add_test(tcase, two_outputs_are_driven_only_once_their_pair_is_configured);
    tcase_add_test(tcase, a_stop_waits_neither_for_the_tick_nor_for_jobs);
    tcase_add_test(tcase, a_retry_carries_the_present_values);
    tcase_add_test(tcase, a_damaged_reply_is_never_a_reading);
    tcase_add_test(tcase, a_link_that_works_one_way_gets_all_outputs_off);
    tcase_add_loop_test(tcase, a_reset_loses_the_link_and_reconnecting_restores_the_modes, 0,
                        COUNT_OF(restarts));
    tcase_add_test(tcase, a_session_that_never_lasts_is_given_up);
    tcase_add_test(tcase, closing_may_come_at_any_time);
    tcase_add_loop_test(tcase, extensions_come_and_go_while_the_rest_runs, 0, COUNT_OF(absences));
    tcase_add_loop_test(tcase, an_extension_that_comes_back_soon_gets_zeros, 0, 2);
    tcase_add_loop_test(tcase, an_extension_may_leave_at_any_point_of_joining, 0,
                        COUNT_OF(absences));
    return suite;
}
