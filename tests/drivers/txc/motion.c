/* Counters, their resets, and distance moves. */
#include "drivers/txc/fixture.h"

#define PAIR "{'motors': {'M1': 400, 'M3': -400}, 'distance': %d}"

static const char *const firmwares[] = {
    "zero_lag=0",
    "zero_lag=1,reply_lags=yes",
    "stale_id=1",
    "stale_id=40000,ids_must_grow=yes,stop_needs_id=yes,reply_lags=yes",
};

/* The duty of M1 or M3 never goes out without its distance, nor for one of them alone. */
static void assert_only_whole_moves(const struct rig *rig)
{
    struct x1_outputs sent;
    for (size_t i = 0; i < rig->frame_count; i++) {
        if (txc_sent_outputs(&rig->frames[i], 0, &sent) && (sent.duty[0] || sent.duty[5]))
            RIG_REQUIRE(sent.duty[0] == sent.duty[5] && sent.distance[0] && sent.distance[2] &&
                            sent.leader[2] == 1 && sent.leader[0] == 0,
                        "frame %zu has half a move", i);
    }
}

START_TEST(counters_pass_the_wrap)
{
    struct rig *rig = txc_online(NULL, "pulse_rate=100000");
    rig_command(rig, "M2", -512);
    RIG_AWAIT(rig, rig_sim_get(rig, "M2") != 0);
    rig_run(rig, SEC(3));
    ck_assert(rig_read(rig, "C2") > 298000 && rig_read(rig, "C2") <= 300000);
    txc_end(rig);
}
END_TEST

START_TEST(a_reset_is_not_taken_for_a_wrap)
{
    struct rig *rig = txc_online(NULL, firmwares[_i]);
    static const int64_t counts[] = {65530, 1, 0, 30000};
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        rig_sim_set(rig, "C4", counts[i]);
        rig_run(rig, MSEC(20));
        ck_assert_int_eq(rig_read(rig, "C4"), counts[i]);
        struct rig_call *first = rig_begin_reset(rig, "C1"), *reset = rig_begin_reset(rig, "C4");
        RIG_AWAIT(rig, reset->done);
        assert_success(first);
        assert_success(reset);
        ck_assert_int_eq(rig_read(rig, "C4"), 0);
        rig_run(rig, MSEC(300));
        ck_assert_int_eq(rig_read(rig, "C4"), 0);
    }
    txc_end(rig);
}
END_TEST

START_TEST(moves_arrive_and_count_from_zero)
{
    struct rig *rig = txc_online(NULL, firmwares[_i]);
    static const int distances[] = {200, 1, 1, 2, 65, 3};
    for (size_t i = 0; i < COUNT_OF(distances); i++) {
        assert_success(rig_call(rig, "txc.move", PAIR, distances[i]));
        ck_assert(rig_read(rig, "C1") == distances[i] && rig_read(rig, "C3") == distances[i]);
    }
    rig_run(rig, SEC(1));
    ck_assert(rig_read(rig, "C1") == 3 && rig_sim_get(rig, "M1") == 0);
    assert_only_whole_moves(rig);
    txc_end(rig);
}
END_TEST

START_TEST(plain_duty_works_after_a_move)
{
    struct rig *rig = txc_online(NULL, firmwares[_i]);
    assert_success(rig_call(rig, "txc.move", PAIR, 50));
    rig_command(rig, "M3", 512);
    rig_run(rig, SEC(1));
    ck_assert(rig_sim_get(rig, "M3") == 512 && rig_sim_get(rig, "M1") == 0);
    ck_assert(rig_read(rig, "C3") > 345 && rig_read(rig, "C3") <= 360);
    txc_end(rig);
}
END_TEST

START_TEST(a_move_cancelled_at_any_time_stops_both_and_keeps_the_count)
{
    struct rig *rig = txc_online(NULL, firmwares[_i]);
    for (usec_t delay = 0; delay < MSEC(150); delay += 1700) {
        struct rig_call *move = rig_begin(rig, "txc.move", PAIR, 5000);
        rig_run(rig, delay);
        rig_cancel(rig, move);
        int64_t count = rig_read(rig, "C1");
        RIG_AWAIT_WITHIN(rig, MSEC(12), link_outputs_confirmed(rig->link));
        ck_assert(move->done && rig_sim_get(rig, "M1") == 0 && rig_sim_get(rig, "M3") == 0);
        rig_run(rig, delay % MSEC(30));
        ck_assert_int_le(rig_read(rig, "C1"), count + 8);
        ck_assert(delay < MSEC(50) || rig_read(rig, "C1") >= count);
    }
    assert_only_whole_moves(rig);
    txc_end(rig);
}
END_TEST

START_TEST(stopping_one_partner_stops_the_other_in_that_frame)
{
    struct rig *rig = txc_online(NULL, NULL);
    struct rig_call *move = rig_begin(rig, "txc.move", PAIR, 5000);
    rig_run(rig, MSEC(105));
    rig_command(rig, "M3", 0);
    rig_run(rig, MSEC(50));
    assert_outcome(move, ERROR_CANCELLED, "stopped");
    ck_assert_int_eq(rig_sim_get(rig, "M1"), 0);
    assert_only_whole_moves(rig);
    txc_end(rig);
}
END_TEST

START_TEST(several_moves_run_at_once)
{
    struct rig *rig = txc_online(NULL, "extensions=1");
    struct rig_call *pair = rig_begin(rig, "txc.move", PAIR, 300);
    rig_run(rig, MSEC(100));
    struct rig_call *other =
        rig_begin(rig, "txc.move", "{'motors': {'M4': '50%%', 'M2': 256}, 'distance': 40}");
    struct rig_call *lost =
        rig_begin(rig, "txc.move", "{'motors': {'ext1.M1': 512}, 'distance': 9000}");
    RIG_AWAIT(rig, other->done);
    ck_assert(!pair->done && rig_sim_get(rig, "M3") == -400 && rig_sim_get(rig, "ext1.M1") == 512);
    rig_sim_set(rig, "extension1", 0);
    RIG_AWAIT(rig, pair->done);
    assert_success(pair);
    assert_success(other);
    assert_outcome(lost, ERROR_CANCELLED, "extension has gone");
    ck_assert(rig_read(rig, "C1") == 300 && rig_read(rig, "C2") == 40);
    txc_end(rig);
}
END_TEST

START_TEST(a_reset_is_refused_during_a_move_and_fails_with_its_extension)
{
    struct rig *rig = txc_online(NULL, "extensions=1");
    rig_begin(rig, "txc.move", PAIR, 300);
    struct rig_call *busy = rig_begin_reset(rig, "C3"), *gone = rig_begin_reset(rig, "ext1.C1");
    rig_sim_set(rig, "extension1", 0);
    RIG_AWAIT(rig, busy->done && gone->done);
    assert_outcome(busy, ERROR_BUSY, "lengthen");
    assert_outcome(gone, ERROR_OFFLINE, "ext1.C1");
    txc_end(rig);
}
END_TEST

START_TEST(a_reset_that_passes_a_waiting_move_harms_neither)
{
    struct rig *rig = txc_online(NULL, "reply_lags=yes");
    assert_success(rig_call(rig, "txc.move", PAIR, 5));
    struct rig_call *move = rig_begin(rig, "txc.move", PAIR, 2000);
    struct rig_call *reset = rig_begin_reset(rig, "C1");
    RIG_AWAIT(rig, move->done);
    assert_success(reset);
    assert_success(move);
    ck_assert_int_eq(rig_read(rig, "C1"), 2000);
    txc_end(rig);
}
END_TEST

static const char *const near_wraps[] = {"stale_id=65514,reply_lags=yes",
                                         "stale_id=32747,reply_lags=yes"};

START_TEST(moves_and_resets_pass_the_wrap_of_their_ids)
{
    struct rig *rig = txc_online(NULL, near_wraps[_i]);
    for (int i = 0; i < 12; i++) {
        assert_success(rig_call(rig, "txc.move", PAIR, 5));
        struct rig_call *reset = rig_begin_reset(rig, "C1");
        RIG_AWAIT(rig, reset->done);
        ck_assert(rig_read(rig, "C1") == 0 && rig_read(rig, "C3") == 5);
    }
    txc_end(rig);
}
END_TEST

START_TEST(nothing_moves_if_ids_are_not_confirmed)
{
    struct rig *rig = txc_online(NULL, "stale_id=65535,ids_must_grow=yes");
    ck_assert_ptr_nonnull(strstr(rig->link->warnings[0], "command ids"));
    assert_outcome(rig_call(rig, "txc.move", PAIR, 5), ERROR_TIMEOUT, "");
    struct rig_call *reset = rig_begin_reset(rig, "C1");
    RIG_AWAIT_WITHIN(rig, SEC(5), reset->done);
    assert_outcome(reset, ERROR_TIMEOUT, "did not confirm");
    ck_assert_uint_eq(rig->unit->changes.count, 0);
    txc_end(rig);
}
END_TEST

START_TEST(a_move_left_by_the_last_connection_is_stopped_at_once)
{
    struct rig *rig = txc_online(NULL, firmwares[_i]);
    rig_begin(rig, "txc.move", PAIR, 60000);
    rig_run(rig, MSEC(100));
    rig_fault(rig, (struct fault){FAULT_UNPLUG, .duration = MSEC(200)});
    RIG_AWAIT(rig, rig->link->state == LINK_CONNECTING);
    ck_assert_int_eq(rig_sim_get(rig, "M1"), 400);
    RIG_AWAIT_WITHIN(rig, MSEC(15), rig_sim_get(rig, "M1") == 0);
    rig_await_online(rig);
    assert_success(rig_call(rig, "txc.move", PAIR, 20));
    ck_assert_int_eq(rig_read(rig, "C1"), 20);
    rig_destroy(rig);
}
END_TEST

static const char *const bad_motors[][2] = {
    {"", "one motor, or two"},
    {"'M1': 1, 'M2': 1, 'M3': 1", "one motor, or two"},
    {"'M1': 0", "never arrive"},
    {"'M1': 513", "out of range"},
    {"'M1': 5, 'm1': 5", "same motor"},
    {"'M1': 5, 'M2': -6", "same speed"},
    {"'M1': 5, 'ext1.M2': 5", "one unit"},
    {"'O7': 5", "single output"},
    {"'I1': 5", "input"},
};

START_TEST(bad_moves_are_refused)
{
    struct rig *rig = txc_online("M4.mode=outputs", "extensions=1");
    assert_outcome(rig_call(rig, "txc.move", "{'motors': {%s}, 'distance': 9}", bad_motors[_i][0]),
                   ERROR_INVALID, bad_motors[_i][1]);
    txc_end(rig);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("txc motion");
    TCase *tcase = suite_case(suite, "motion");
    tcase_add_test(tcase, counters_pass_the_wrap);
    tcase_add_loop_test(tcase, a_reset_is_not_taken_for_a_wrap, 0, COUNT_OF(firmwares));
    tcase_add_loop_test(tcase, moves_arrive_and_count_from_zero, 0, COUNT_OF(firmwares));
    tcase_add_loop_test(tcase, plain_duty_works_after_a_move, 0, COUNT_OF(firmwares));
    tcase_add_loop_test(tcase, a_move_cancelled_at_any_time_stops_both_and_keeps_the_count, 0,
                        COUNT_OF(firmwares));
    tcase_add_test(tcase, stopping_one_partner_stops_the_other_in_that_frame);
    tcase_add_test(tcase, a_reset_that_passes_a_waiting_move_harms_neither);
    tcase_add_test(tcase, several_moves_run_at_once);
    tcase_add_test(tcase, a_reset_is_refused_during_a_move_and_fails_with_its_extension);
    tcase_add_loop_test(tcase, moves_and_resets_pass_the_wrap_of_their_ids, 0,
                        COUNT_OF(near_wraps));
    tcase_add_test(tcase, nothing_moves_if_ids_are_not_confirmed);
    tcase_add_loop_test(tcase, a_move_left_by_the_last_connection_is_stopped_at_once, 0,
                        COUNT_OF(firmwares));
    tcase_add_loop_test(tcase, bad_moves_are_refused, 0, COUNT_OF(bad_motors));
    return suite;
}
