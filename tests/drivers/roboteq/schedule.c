/* How the Roboteq's slow wire is shared between stops, motors and queries. */
#include <stdio.h>

#include "drivers/roboteq/fixture.h"
#include "support/random.h"

static void require_all_inputs_known(struct rig *rig)
{
    if (rig->link->closing)
        return;
    CHANNELS_FOREACH(index, &rig->link->listed) {
        const struct channel *channel = &rig->link->channels[index];
        RIG_REQUIRE(channel_is_output(channel) || channel->value != VALUE_UNKNOWN, "%s has expired",
                    channel->spec->name);
    }
}

static void change_continuously(struct rig *rig, int motors, int seconds)
{
    rig->after_step = require_all_inputs_known;
    for (int tick = 0; tick < 500 * seconds; tick++) {
        for (int motor = 0; motor < motors; motor++)
            rig_command(rig, motor ? "M2" : "M1", 1 + tick % 127);
        rig_run(rig, MSEC(2));
    }
}

/* Between frames that begin with `start`, or if that is NULL, queries other than `but`. */
static usec_t longest_gap(const struct rig *rig, const char *start, const char *but)
{
    usec_t longest = 0, last = rig->frames[0].time;
    for (const struct rig_frame *frame = rig->frames; frame < rig->frames + rig->frame_count;
         frame++) {
        const char *text = (const char *)frame->bytes;
        if (start ? strncmp(text, start, strlen(start)) == 0
                  : strcmp(frame->note, "query") == 0 && strncmp(text, but, strlen(but)) != 0) {
            longest = later(longest, frame->time - last);
            last = frame->time;
        }
    }
    return later(longest, rig_now(rig) - last);
}

static void assert_motors_spaced(struct rig *rig)
{
    ck_assert_int_ge(rig_sim_get(rig, "M1_min_gap"), MSEC(16));
    ck_assert_int_ge(rig_sim_get(rig, "M2_min_gap"), MSEC(16));
    ck_assert_int_eq(rig_sim_get(rig, "overlaps"), 0);
}

START_TEST(busy_motors_get_their_rate_and_queries_their_turn)
{
    int motors = 1 + _i % 2;
    struct rig *rig = roboteq_online(NULL, _i < 2 ? NULL : "link_latency=100us");
    change_continuously(rig, motors, 20);
    printf("%d busy: %.1f commands a second each\n", motors, count_sent(rig, "!A") / 20.0);
    ck_assert_int_ge(count_sent(rig, motors == 1 ? "!A" : "!B"), (motors == 1 ? 55 : 50) * 20);
    ck_assert_int_le(longest_gap(rig, NULL, "none"), MSEC(100));
    assert_motors_spaced(rig);
    rig_destroy(rig);
}

START_TEST(subscribed_inputs_are_read_most_often_and_none_expires)
{
    struct rig *rig = roboteq_online(NULL, NULL);
    channels_add(&rig->link->watched, rig_channel(rig, "supply"));
    change_continuously(rig, _i, 20);
    ck_assert_int_ge(count_sent(rig, "?e"), 2 * count_sent(rig, "?m"));
    for (int index = 0; index < rig->link->channel_count; index++) {
        if (index != rig_channel(rig, "faults"))
            channels_add(&rig->link->watched, index);
    }
    change_continuously(rig, _i, 20);
    rig_destroy(rig);
}

START_TEST(critical_inputs_are_read_every_50_ms)
{
    static const char *const names[][2] = {{"in_f", "?i"}, {"C1", "?q0"}};
    int count = _i ? 2 : 1;
    struct rig *rig = roboteq_online(NULL, NULL);
    for (int i = 0; i < count; i++)
        channels_add(&rig->link->critical, rig_channel(rig, names[i][0]));
    rig_run(rig, MSEC(100));
    rig_forget(rig);
    change_continuously(rig, 2, 10);
    for (int i = 0; i < count; i++)
        ck_assert_int_le(longest_gap(rig, names[i][1], NULL), MSEC(50));
    ck_assert_int_le(longest_gap(rig, "!B", NULL), MSEC(200));
    rig_destroy(rig);
}

START_TEST(more_critical_inputs_than_fit_starve_no_motor)
{
    struct rig *rig = roboteq_online(NULL, NULL);
    rig->link->critical = rig->link->listed;
    change_continuously(rig, 2, 10);
    ck_assert_int_le(longest_gap(rig, "!A", NULL), MSEC(600));
    ck_assert_int_le(longest_gap(rig, "!B", NULL), MSEC(600));
    rig_destroy(rig);
}

START_TEST(a_stop_goes_ahead_of_everything)
{
    struct random random = random_seeded(5);
    struct rig *rig = roboteq_online(NULL, NULL);
    channels_add(&rig->link->critical, rig_channel(rig, "in_f"));
    for (int round = 0; round < 300; round++) {
        set_confirmed(rig, "M2", 99);
        rig_begin(rig, "roboteq.parameter.get", "{'name':'faults'}");
        rig_run(rig, random_below(&random, MSEC(30)));
        rig_forget(rig);
        rig_command(rig, "M1", 1 + round % 100);
        rig_command(rig, "M2", 0);
        RIG_AWAIT_WITHIN(rig, MSEC(17), rig->frame_count > 0);
        ck_assert_str_eq(sent_text(rig), "!B00 ");
    }
    rig_destroy(rig);
}

static void command_at_random(struct rig *rig, struct random *random, bool with_stops)
{
    static const char *const outputs[] = {"M1", "M2", "M1", "M2", "M1", "M2", "servo3"};
    const char *output = outputs[random_below(random, COUNT_OF(outputs))];
    int value = random_between(random, 1, 127) * (random_one_in(random, 2) ? 1 : -1);
    rig_command(rig, output, with_stops && random_one_in(random, 3) ? 0 : value);
}

START_TEST(random_streams_keep_16_ms_and_starve_nothing)
{
    struct random random = random_seeded(100 + (uint64_t)_i);
    bool with_stops = _i % 2, with_critical = _i / 2 % 2;
    struct rig *rig = roboteq_online(NULL, NULL);
    if (with_critical)
        channels_add(&rig->link->critical, rig_channel(rig, "amps1"));
    rig_run(rig, MSEC(100));
    rig_forget(rig);
    rig->after_step = require_all_inputs_known;
    for (int burst = 0; burst < 100; burst++) {
        uint32_t pace = 200U << random_below(&random, 8);
        for (int i = 0; i < 200; i++) {
            command_at_random(rig, &random, with_stops);
            rig_run(rig, random_below(&random, pace));
        }
    }
    /* Stops go first, and two of them with the wait for the first take 25 ms. */
    usec_t for_stops = with_stops ? MSEC(25) : 0;
    usec_t gap = longest_gap(rig, NULL, with_critical ? "?a" : "none");
    printf("stops %d, critical %d: queries at most %d us apart\n", with_stops, with_critical,
           (int)gap);
    ck_assert_int_le(gap, MSEC(100) + for_stops);
    if (with_critical)
        ck_assert_int_le(longest_gap(rig, "?a", NULL), MSEC(50) + for_stops / 2);
    RIG_AWAIT_WITHIN(rig, MSEC(100), link_outputs_confirmed(rig->link));
    ck_assert_int_eq(rig_sim_get(rig, "M1"), rig_read(rig, "M1"));
    ck_assert_int_eq(rig_sim_get(rig, "M2"), rig_read(rig, "M2"));
    assert_motors_spaced(rig);
    rig_destroy(rig);
}

START_TEST(a_command_that_is_held_up_delays_the_next)
{
    struct rig *rig = roboteq_online(NULL, NULL);
    for (uint64_t offset = 0; offset < 20; offset++) {
        rig_fault(rig, (struct fault){FAULT_LATE, TO_CONTROLLER, offset, .duration = MSEC(5)});
        change_continuously(rig, 1, 1);
    }
    assert_motors_spaced(rig);
    rig_destroy(rig);
}

START_TEST(instruction_gap_follows_every_instruction)
{
    struct rig *rig = roboteq_online("instruction_gap=20ms", "input_mode=2");
    change_continuously(rig, 2, 10);
    rig_close(rig);
    ck_assert_int_ge(rig_sim_get(rig, "min_instruction_gap"), MSEC(20));
    ck_assert_int_ge(count_sent(rig, "!B"), 100);
    rig_destroy(rig);
}

START_TEST(a_longer_period_slows_values_but_not_stops)
{
    struct rig *rig = roboteq_online("period=100ms", NULL);
    change_continuously(rig, 1, 10);
    ASSERT_NEAR((int64_t)count_sent(rig, "!A"), 95, 5);
    rig_command(rig, "M1", -1);
    await_sent(rig, "!a01");
    rig_command(rig, "M1", 0);
    RIG_AWAIT_WITHIN(rig, MSEC(25), rig_read(rig, "M1") == 0);
    rig_destroy(rig);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboteq schedule");
    TCase *tcase = suite_case(suite, "schedule");
    tcase_add_loop_test(tcase, busy_motors_get_their_rate_and_queries_their_turn, 0, 4);
    tcase_add_loop_test(tcase, subscribed_inputs_are_read_most_often_and_none_expires, 0, 3);
    tcase_add_loop_test(tcase, critical_inputs_are_read_every_50_ms, 0, 2);
    tcase_add_test(tcase, more_critical_inputs_than_fit_starve_no_motor);
    tcase_add_test(tcase, a_stop_goes_ahead_of_everything);
    tcase_add_loop_test(tcase, random_streams_keep_16_ms_and_starve_nothing, 0, 8);
    tcase_add_test(tcase, a_command_that_is_held_up_delays_the_next);
    tcase_add_test(tcase, instruction_gap_follows_every_instruction);
    tcase_add_test(tcase, a_longer_period_slows_values_but_not_stops);
    return suite;
}
