/* The simulated TX Controller's inputs, motors, counters and moves. */
#include "base/memory.h"
#include "host.h"

static struct host *with_motors(const char *settings)
{
    struct host *host = host_create(settings);
    set(host, "silence_timeout", "off");
    configure(host, 0, 0x81);
    return host;
}

static struct inputs after(struct host *host, usec_t duration)
{
    exchange(host, 0);
    wait_for(duration - MSEC(1));
    return exchange(host, 0);
}

static const struct {
    uint8_t mode;
    const char *value;
    int reading;
} readings[] = {
    {0x81, "-1", 0},   {0x81, "1", 1},     {0x80, "0", 0},      {0x80, "9000", 1},
    {0, "-1", 0},      {0, "9999", 9999},  {0, "12000", 10000}, {1, "-1", 5000},
    {1, "4999", 4999}, {1, "70000", 5000}, {2, "9000", 9000},   {2, "-1", 15000},
    {3, "15", 15},     {3, "2000", 1024},  {3, "-1", 4096},     {3, "4096", 4096},
};

START_TEST(an_input_reads_in_the_unit_of_its_mode)
{
    struct host *host = host_create("");
    set(host, "I8", readings[_i].value);
    configure(host, 0, readings[_i].mode);
    ck_assert_int_eq(after(host, MSEC(300)).values[7], readings[_i].reading);
}
END_TEST

START_TEST(an_input_reads_zero_until_it_has_settled)
{
    struct host *host = host_create(_i ? "I1=40,settle_all=yes" : "I1=40");
    configure(host, 0, 3);
    ck_assert_int_eq(after(host, MSEC(290)).values[0], 0);
    ck_assert_int_eq(after(host, MSEC(10)).values[0], 40);
    configure(host, 0, 3);
    ck_assert_int_eq(exchange(host, 0).values[0], _i ? 0 : 40);
}
END_TEST

START_TEST(a_button_reports_how_long_it_is_held)
{
    struct host *host = host_create("button_unit=10ms");
    set(host, "button_right", "1");
    struct inputs in = after(host, MSEC(500));
    ck_assert(in.buttons[0] == 0 && in.buttons[1] == 51);
    set(host, "button_right", "0");
    ck_assert_int_eq(exchange(host, 0).buttons[1], 0);
}
END_TEST

START_TEST(motors_count_by_duty_in_either_direction)
{
    struct host *host = with_motors("");
    host->out = (struct outputs){.duties = {512, 0, 0, 256}};
    struct inputs in = after(host, SEC(10));
    ck_assert(in.counts[0] == 3100 && in.counts[1] == 1550 && in.counts[2] == 0);
    ck_assert(get(host, "M1") == 512 && get(host, "M2") == -256);
}
END_TEST

START_TEST(separate_outputs_make_no_pulses)
{
    struct host *host = host_create("");
    host->out = (struct outputs){.duties = {100, 999}};
    ck_assert_int_eq(after(host, SEC(1)).counts[0], 0);
    ck_assert(get(host, "O1") == 100 && get(host, "O2") == 512 && get(host, "bad_duties") == 2);
}
END_TEST

START_TEST(a_counter_wraps_or_sticks)
{
    struct host *host = with_motors("pulse_rate=40000,C1=30000");
    set(host, "counter_sticks", _i ? "yes" : "no");
    host->out.duties[0] = 512;
    ck_assert_int_eq(after(host, SEC(1)).counts[0], _i ? 32767 : 70000 - 65536);
}
END_TEST

START_TEST(a_counter_counts_the_configured_edge)
{
    struct host *host = host_create("");
    ask_area(host, CONFIGURE, 0, (uint8_t[48]){[12] = _i}, 48);
    set(host, "C1_level", "1");
    struct inputs in = exchange(host, 0);
    ck_assert(in.levels[0] == !_i && in.counts[0] == !_i);
    set(host, "C1_level", "0");
    in = exchange(host, 0);
    ck_assert(in.levels[0] == _i && in.counts[0] == 1);
}
END_TEST

START_TEST(the_zero_follows_the_confirmation_of_a_reset)
{
    struct host *host = host_create(_i ? "C3=77,reply_lags=yes" : "C3=77");
    host->out.reset_ids[2] = 1;
    if (_i)
        ck_assert_int_eq(exchange(host, 0).reset_ids[2], 0);
    struct inputs in = exchange(host, 0);
    ck_assert(in.reset_ids[2] == 1 && in.counts[2] == 77);
    ck_assert_int_eq(exchange(host, 0).counts[2], 0);
}
END_TEST

START_TEST(a_move_stands_at_its_distance_until_the_next_id)
{
    struct host *host = with_motors("C1=500");
    host->out = (struct outputs){.duties = {512}, .distances = {310}, .ids = {1}};
    ck_assert_int_eq(after(host, MSEC(990)).ids[0], 0);
    struct inputs in = after(host, SEC(5));
    ck_assert(in.ids[0] == 1 && in.counts[0] == 310 && get(host, "M1") == 0);
    host->out.distances[0] = 0;
    ck_assert_int_eq(after(host, SEC(1)).counts[0], 310);
    host->out.ids[0] = 2;
    ck_assert_int_eq(exchange(host, 0).ids[0], 2);
    ck_assert_int_eq(get(host, "M1"), 512);
}
END_TEST

START_TEST(a_move_keeps_its_speed_but_can_be_halted)
{
    struct host *host = with_motors(_i ? "stop_needs_id=yes" : "");
    host->out = (struct outputs){.duties = {400}, .distances = {1000}, .ids = {1}};
    exchange(host, 0);
    host->out.duties[0] = 100;
    exchange(host, 0);
    ck_assert_int_eq(get(host, "M1"), 400);
    host->out = (struct outputs){.ids = {1}};
    exchange(host, 0);
    ck_assert_int_eq(get(host, "M1"), _i ? 400 : 0);
}
END_TEST

START_TEST(a_reset_lengthens_a_move)
{
    struct host *host = with_motors("");
    host->out = (struct outputs){.duties = {512}, .distances = {310}, .ids = {1}};
    after(host, MSEC(900));
    host->out.reset_ids[0] = 1;
    ck_assert_int_eq(after(host, MSEC(900)).ids[0], 0);
    ck_assert_int_eq(after(host, MSEC(200)).ids[0], 1);
}
END_TEST

START_TEST(a_pair_stops_at_the_shorter_distance)
{
    struct host *host = with_motors("");
    host->out = (struct outputs){
        .masters = {0, 1}, .duties = {0, 512, 512}, .distances = {200, 200 + _i}, .ids = {1, 1}};
    struct inputs in = after(host, SEC(5));
    ck_assert(in.counts[0] == 200 && in.counts[1] == 200);
    ck_assert(in.ids[0] == 1 && in.ids[1] == !_i);
    ck_assert(get(host, "M1") == 0 && get(host, "M2") == 0);
}
END_TEST

START_TEST(a_motor_coupled_to_a_stopped_one_is_held_back)
{
    struct host *host = with_motors("");
    host->out = (struct outputs){.masters = {0, 1}, .duties = {512, 0, 512}, .ids = {1, 1}};
    struct inputs in = after(host, SEC(1));
    ck_assert(in.ids[0] == 1 && in.ids[1] == 1 && in.counts[1] == 310);
    host->out = (struct outputs){.duties = {0, 0, 512}, .ids = {2, 1}};
    exchange(host, 0);
    ck_assert_int_eq(get(host, "M2"), 0);
    host->out.ids[1] = 2;
    exchange(host, 0);
    ck_assert_int_eq(get(host, "M2"), 512);
}
END_TEST

START_TEST(ids_survive_into_the_next_session)
{
    struct host *host = host_create("reply_lags=yes");
    host->out.ids[3] = host->out.reset_ids[0] = 9;
    exchange(host, 0);
    wait_for(SEC(60));
    host->out = (struct outputs){0};
    struct inputs in = exchange(host, 0);
    ck_assert(in.ids[3] == 9 && in.reset_ids[0] == 9);
    in = exchange(host, 0);
    ck_assert(in.ids[3] == 0 && in.reset_ids[0] == 0);
}
END_TEST

START_TEST(a_smaller_id_can_be_ignored)
{
    struct host *host = host_create("stale_id=5,ids_must_grow=yes");
    host->out.ids[1] = 6;
    struct inputs in = exchange(host, 0);
    ck_assert(in.ids[0] == 5 && in.ids[1] == 6 && in.reset_ids[0] == 5);
}
END_TEST

START_TEST(doubtful_terminals_follow_their_options)
{
    struct host *host = with_motors("I1=9000,has_15k=no,coast=3,bad_duty_stops=yes");
    configure(host, 0, 2);
    host->out = (struct outputs){.duties = {512, 0, 513}, .distances = {10}, .ids = {1}};
    struct inputs in = after(host, SEC(1));
    ck_assert(in.values[0] == 5000 && in.counts[0] == 13 && get(host, "M2") == 0);
}
END_TEST

START_TEST(a_session_can_keep_the_configuration_and_lose_the_ids)
{
    struct host *host = with_motors("session_keeps_config=yes,session_keeps_ids=no,reply_lags=yes,"
                                    "shell_ends_session=yes");
    host->out.ids[0] = 4;
    exchange(host, 0);
    type(host, "version");
    host->heard_size = 0;
    ck_assert_int_eq(exchange(host, 0).ids[0], 0);
    ck_assert(get(host, "sid") == 3 && get(host, "M1_mode") == 1);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("simulated txc");
    TCase *tcase = host_case(suite, "io");
    tcase_add_loop_test(tcase, an_input_reads_in_the_unit_of_its_mode, 0, COUNT_OF(readings));
    tcase_add_loop_test(tcase, an_input_reads_zero_until_it_has_settled, 0, 2);
    tcase_add_test(tcase, a_button_reports_how_long_it_is_held);
    tcase_add_test(tcase, motors_count_by_duty_in_either_direction);
    tcase_add_test(tcase, separate_outputs_make_no_pulses);
    tcase_add_loop_test(tcase, a_counter_wraps_or_sticks, 0, 2);
    tcase_add_loop_test(tcase, a_counter_counts_the_configured_edge, 0, 2);
    tcase_add_loop_test(tcase, the_zero_follows_the_confirmation_of_a_reset, 0, 2);
    tcase_add_test(tcase, a_move_stands_at_its_distance_until_the_next_id);
    tcase_add_loop_test(tcase, a_move_keeps_its_speed_but_can_be_halted, 0, 2);
    tcase_add_test(tcase, a_reset_lengthens_a_move);
    tcase_add_loop_test(tcase, a_pair_stops_at_the_shorter_distance, 0, 2);
    tcase_add_test(tcase, a_motor_coupled_to_a_stopped_one_is_held_back);
    tcase_add_test(tcase, ids_survive_into_the_next_session);
    tcase_add_test(tcase, a_smaller_id_can_be_ignored);
    tcase_add_test(tcase, doubtful_terminals_follow_their_options);
    tcase_add_test(tcase, a_session_can_keep_the_configuration_and_lose_the_ids);
    return suite;
}
