/* When the core does things: what only virtual time can show exactly. */
#include "base/memory.h"
#include "core/estop.h"
#include "core/jobs.h"
#include "core/one_toy.h"
#include "core/subscription.h"
#include "core/watch.h"

START_TEST(the_cycle_keeps_its_grid)
{
    int before = toy->frames;
    toy_world_run(&world, SEC(10));
    ck_assert_int_eq(toy->frames - before, 1000);
    ck_assert_uint_eq(device->link->stats.missed, 0);
    ck_assert_double_eq_tol(device_rate(device), 100, 0.01);
}
END_TEST

START_TEST(missed_ticks_are_counted_and_not_caught_up)
{
    int before = toy->frames;
    world.now += MSEC(50);
    toy_world_run(&world, MSEC(6));
    ck_assert_int_eq(toy->frames - before, 1);
    ck_assert_uint_eq(device->link->stats.missed, 4);
}
END_TEST

START_TEST(a_value_waits_for_the_tick_and_the_newest_wins)
{
    int before = toy->frames;
    set(M1, 10, 0);
    set(M1, 20, 0);
    toy_world_run(&world, MSEC(6));
    ck_assert_int_eq(toy->frames, before);
    toy_world_run(&world, MSEC(1));
    ck_assert_int_eq(toy->outputs[M1], 20);
}
END_TEST

START_TEST(a_stop_does_not_wait_for_the_tick)
{
    start_motor();
    client_end(client);
    hub_settle(world.hub);
    ck_assert_int_eq(toy->outputs[M1], 0);
}
END_TEST

START_TEST(stops_add_one_exchange_a_period_at_most)
{
    int before = toy->frames;
    for (int i = 0; i < 1000; i++) {
        set(M1, 1, 0);
        set(M1, 0, 0);
        toy_world_run(&world, MSEC(1));
    }
    ck_assert_int_le(toy->frames - before, 201);
    ck_assert_int_ge(toy->frames - before, 199);
}
END_TEST

START_TEST(nothing_reads_as_stopped_before_the_controller_answers)
{
    start_motor();
    ck_assert(outputs_release(client, device, NULL, NULL, &error));
    toy_world_run(&world, TOY_ROUND_TRIP - 1);
    ck_assert_int_eq(replies, 0);
    ck_assert_int_eq(device_value(device, M1), 70);
    toy_world_run(&world, 1);
    ck_assert_int_eq(replies, 1);
    ck_assert_int_eq(device_value(device, M1), 0);
}
END_TEST

START_TEST(a_release_that_is_never_answered_fails)
{
    start_motor();
    toy->silent = true;
    ck_assert(outputs_release(client, device, NULL, NULL, &error));
    toy_world_run(&world, SEC(1));
    ck_assert_int_eq(replies, 1);
    ck_assert_int_eq(outcome.kind, ERROR_OFFLINE);
}
END_TEST

START_TEST(a_run_stops_in_the_instant_of_the_reply_that_ends_it)
{
    struct output_request request = {device, &(struct assignment){M1, 70}, 1};
    ck_assert(watch_run(client, &request, &(struct condition){device, I2, {OP_EQ, 1}}, SEC(1), NULL,
                        &error));
    toy->inputs[I2] = 1;
    toy_world_run(&world, MSEC(7) + TOY_ROUND_TRIP - 1);
    ck_assert_int_eq(toy->outputs[M1], 70);
    toy_world_run(&world, 1);
    ck_assert_int_eq(toy->outputs[M1], 0);
    ck_assert_int_eq(replies, 0);
}
END_TEST

START_TEST(a_ttl_runs_from_the_last_renewal)
{
    set(M1, 70, MSEC(100));
    toy_world_run(&world, MSEC(90));
    ck_assert(outputs_renew(client, device, &error));
    toy_world_run(&world, MSEC(100) - 1);
    ck_assert_int_eq(toy->outputs[M1], 70);
    toy_world_run(&world, 1);
    ck_assert_int_eq(toy->outputs[M1], 0);
    ck_assert(!outputs_renew(client, device, &error));
}
END_TEST

START_TEST(a_reading_is_unknown_once_it_is_a_timeout_overdue)
{
    toy->silent = true;
    toy_world_run(&world, MSEC(7 + 100) - 1);
    ck_assert_int_eq(device_value(device, I1), 0);
    toy_world_run(&world, 1);
    ck_assert(device_is_online(device));
    ck_assert_int_eq(device_value(device, I1), VALUE_UNKNOWN);
}
END_TEST

START_TEST(a_reply_that_lay_unread_through_a_stall_is_not_served)
{
    toy_world_run(&world, MSEC(8));
    world.now += SEC(1);
    toy_world_step(&world, world.now);
    ck_assert_int_eq(device_value(device, I1), VALUE_UNKNOWN);
}
END_TEST

START_TEST(a_stall_of_ours_is_no_timeout_of_the_controllers)
{
    toy_world_run(&world, MSEC(8));
    world.now += SEC(1);
    hub_advance(world.hub);
    ck_assert_uint_eq(device->link->stats.timeouts, 0);
}
END_TEST

START_TEST(an_absent_port_is_tried_once_a_second)
{
    toy_unplug(&world, 0);
    toy_world_run(&world, SEC(10));
    int before = toy->opens;
    toy_world_run(&world, SEC(60));
    ck_assert_int_eq(toy->opens - before, 60);
    toy->unplugged = false;
    toy_world_run(&world, SEC(1) + TOY_ROUND_TRIP);
    ck_assert(device_is_online(device));
}
END_TEST

START_TEST(the_stop_names_a_silent_device_and_is_stored)
{
    start_motor();
    toy->silent = true;
    estop_engage(client, "for a test", NULL);
    toy_world_run(&world, SEC(1));
    ck_assert_int_eq(replies, 1);
    ck_assert(!estop_confirmed_by(device) && world.stored_estop);
}
END_TEST

START_TEST(shutdown_gives_a_silent_controller_one_second)
{
    device->link->settings.timeout = SEC(60);
    start_motor();
    toy->silent = true;
    hub_shut_down(world.hub);
    toy_world_run(&world, SEC(1) - 1);
    ck_assert(!TAILQ_EMPTY(&world.hub->retiring));
    toy_world_run(&world, 1);
    ck_assert(TAILQ_EMPTY(&world.hub->retiring));
}
END_TEST

START_TEST(shutdown_sees_an_unstoppable_job_through)
{
    struct job *job = toy_job(TOY_SHELL);
    job->flags = JOB_PAUSES | JOB_UNSTOPPABLE;
    ck_assert(jobs_submit(client, device, job, NULL, &error));
    hub_shut_down(world.hub);
    toy_world_run(&world, TOY_JOB_TIME + MSEC(20));
    ck_assert_int_eq(replies, 1);
    ck_assert_int_eq(outcome.kind, ERROR_NONE);
    ck_assert(TAILQ_EMPTY(&world.hub->retiring));
}
END_TEST

START_TEST(an_interval_merges_changes_and_ends_on_the_last)
{
    struct subscription_request request = {.all = true, .interval = MSEC(100)};
    struct update update;
    ck_assert_ptr_nonnull(subscription_create(client, device, &request, &error));
    toy->inputs[I1] = 1;
    toy_world_run(&world, MSEC(50));
    toy->inputs[I2] = 1;
    toy_world_run(&world, MSEC(50) - 1);
    ck_assert(!subscription_take(client, &update));
    toy_world_run(&world, 1);
    ck_assert(subscription_take(client, &update));
    ck_assert_uint_eq(update.channels.words[0], 1U << I1 | 1U << I2);
    ck_assert_uint_eq(update.skipped, 0);
}
END_TEST

START_TEST(a_slow_reader_is_told_how_many_cycles_it_skipped)
{
    struct subscription_request request = {.kind = ON_CYCLE, .all = true};
    struct update update;
    ck_assert_ptr_nonnull(subscription_create(client, device, &request, &error));
    toy_world_run(&world, MSEC(100));
    ck_assert(subscription_take(client, &update));
    ck_assert_uint_eq(update.skipped, 9);
    ck_assert(!subscription_take(client, &update));
}
END_TEST

START_TEST(the_trace_keeps_the_last_frames_each_way_in_order)
{
    int counts[TRACE_DIRECTIONS] = {0};
    const struct trace_frame *frame;
    enum trace_direction direction;
    usec_t last = 0;
    toy_world_run(&world, SEC(5));
    for (uint64_t at = 0; (frame = trace_read(&device->trace, at, &direction));
         at = frame->number + 1) {
        ck_assert_int_ge(frame->time, last);
        last = frame->time;
        counts[direction]++;
    }
    ck_assert_int_eq(counts[TRACE_OUT], TRACE_DEPTH);
    ck_assert_int_eq(counts[TRACE_IN], TRACE_DEPTH);
    ck_assert_int_eq(last, device->link->answered_at);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("timing");
    TCase *tcase = suite_case(suite, "timing");
    tcase_add_checked_fixture(tcase, set_up, tear_down);
    tcase_add_test(tcase, the_cycle_keeps_its_grid);
    tcase_add_test(tcase, missed_ticks_are_counted_and_not_caught_up);
    tcase_add_test(tcase, a_value_waits_for_the_tick_and_the_newest_wins);
    tcase_add_test(tcase, a_stop_does_not_wait_for_the_tick);
    tcase_add_test(tcase, stops_add_one_exchange_a_period_at_most);
    tcase_add_test(tcase, nothing_reads_as_stopped_before_the_controller_answers);
    tcase_add_test(tcase, a_release_that_is_never_answered_fails);
    tcase_add_test(tcase, a_run_stops_in_the_instant_of_the_reply_that_ends_it);
    tcase_add_test(tcase, a_ttl_runs_from_the_last_renewal);
    tcase_add_test(tcase, a_reading_is_unknown_once_it_is_a_timeout_overdue);
    tcase_add_test(tcase, a_reply_that_lay_unread_through_a_stall_is_not_served);
    tcase_add_test(tcase, a_stall_of_ours_is_no_timeout_of_the_controllers);
    tcase_add_test(tcase, an_absent_port_is_tried_once_a_second);
    tcase_add_test(tcase, the_stop_names_a_silent_device_and_is_stored);
    tcase_add_test(tcase, shutdown_gives_a_silent_controller_one_second);
    tcase_add_test(tcase, shutdown_sees_an_unstoppable_job_through);
    tcase_add_test(tcase, an_interval_merges_changes_and_ends_on_the_last);
    tcase_add_test(tcase, a_slow_reader_is_told_how_many_cycles_it_skipped);
    tcase_add_test(tcase, the_trace_keeps_the_last_frames_each_way_in_order);
    return suite;
}
