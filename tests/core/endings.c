/* How runs, waits and leases end where two rules meet. */
#include <string.h>

#include "core/estop.h"
#include "core/jobs.h"
#include "core/one_toy.h"
#include "core/watch.h"

static bool run_until(int channel, struct comparison comparison, usec_t timeout)
{
    struct output_request request = {device, &(struct assignment){M1, 70}, 1};
    struct condition until = {device, channel, comparison};
    return watch_run(client, &request, &until, timeout, NULL, &error);
}

static void reload_with_interlock_on(int input)
{
    struct device_config config = toy_config(0);
    struct interlock_config top = {
        "top", {0, input, {OP_EQ, 1}}, &(struct term){0, M1, {OP_GT}}, 1};
    hub_apply(world.hub, &(struct hub_config){&config, 1, &top, 1});
    hub_settle(world.hub);
}

START_TEST(a_timeout_does_not_hide_that_the_stop_went_unconfirmed)
{
    ck_assert(run_until(I2, (struct comparison){OP_EQ, 1}, MSEC(30)));
    toy_world_run(&world, MSEC(20));
    toy->silent = true;
    toy_world_run(&world, SEC(1));
    ck_assert_int_eq(toy->outputs[M1], 70);
    ck_assert_int_eq(outcome.kind, ERROR_OFFLINE);
    ck_assert_ptr_nonnull(strstr(outcome.message, "M1 of a may be on"));
}
END_TEST

START_TEST(a_run_that_is_cancelled_by_a_lost_link_says_that_it_may_go_on)
{
    ck_assert(run_until(I2, (struct comparison){OP_EQ, 1}, SEC(9)));
    toy_world_run(&world, MSEC(20));
    toy_unplug(&world, 0);
    ck_assert_int_eq(outcome.kind, ERROR_CANCELLED);
    ck_assert_ptr_nonnull(strstr(outcome.message, "M1 of a may be on"));
}
END_TEST

START_TEST(a_run_to_an_interlocks_own_switch_arrives_and_may_be_repeated)
{
    reload_with_interlock_on(I2);
    for (int round = 1; round <= 2; round++) {
        ck_assert(run_until(I2, (struct comparison){OP_EQ, 1}, SEC(1)));
        toy_world_run(&world, MSEC(20));
        ck_assert_int_eq(toy->outputs[M1], round == 1 ? 70 : 0);
        toy->inputs[I2] = 1;
        toy_world_run(&world, MSEC(20));
        ck_assert_int_eq(replies, round);
        ck_assert_int_eq(outcome.kind, ERROR_NONE);
    }
    ck_assert(!run_until(I1, (struct comparison){OP_EQ, 1}, SEC(1)));
    ck_assert_int_eq(error.kind, ERROR_INTERLOCK);
}
END_TEST

START_TEST(no_condition_rests_on_a_count_that_is_about_to_be_reset)
{
    struct job *reset = toy_job(JOB_RESET_COUNTERS);
    channels_add(&reset->counters, C1);
    toy->inputs[C1] = 500;
    toy_world_run(&world, MSEC(10));
    ck_assert(jobs_submit(client, device, reset, NULL, &error));
    ck_assert(run_until(C1, (struct comparison){OP_GE, 100}, SEC(1)));
    toy_world_run(&world, MSEC(20));
    ck_assert_int_eq(replies, 0);
    toy->inputs[C1] = 0;
    toy_world_run(&world, TOY_JOB_TIME);
    ck_assert_int_eq(replies, 1);
    ck_assert_int_eq(toy->outputs[M1], 70);
}
END_TEST

START_TEST(a_wait_is_answered_only_after_the_stop_that_its_reading_causes)
{
    reload_with_interlock_on(I2);
    start_motor();
    ck_assert(watch_wait(client, &(struct condition){device, I2, {OP_EQ, 1}}, 0, NULL, &error));
    toy->inputs[I2] = 1;
    toy_world_run(&world, MSEC(10));
    ck_assert_int_eq(replies, 1);
    ck_assert_int_eq(motor_at_reply, 0);
}
END_TEST

START_TEST(setting_one_tied_motor_leaves_the_other_its_ttl)
{
    set(M2, 70, MSEC(100));
    set(M3, 10, 0);
    toy_world_run(&world, MSEC(99));
    ck_assert_int_eq(toy->outputs[M2], 70);
    toy_world_run(&world, MSEC(11));
    ck_assert_int_eq(toy->outputs[M2], 0);
}
END_TEST

START_TEST(a_program_out_of_reach_at_a_reload_is_still_stopped)
{
    struct device_config changed = toy_config(0);
    changed.ttl = SEC(1);
    ck_assert(jobs_submit(client, device, toy_job(TOY_START), NULL, &error));
    toy_world_run(&world, MSEC(100));
    toy_unplug(&world, 0);
    hub_apply(world.hub, &(struct hub_config){&changed, 1});
    toy->unplugged = false;
    device = toy_device(&world, 0);
    while (device->port_state != PORT_OPEN)
        toy_world_step(&world, NEVER);
    ck_assert(device->program.condemned);
    toy_world_run(&world, MSEC(20));
    ck_assert(!device->program.condemned);
}
END_TEST

START_TEST(a_program_can_be_stopped_however_many_calls_wait)
{
    ck_assert(jobs_submit(client, device, toy_job(TOY_START), NULL, &error));
    for (int i = 1; i < MAX_CALLS; i++)
        ck_assert(watch_wait(client, &(struct condition){device, I2, {OP_EQ, 1}}, 0, NULL, &error));
    ck_assert(jobs_submit(client, device, toy_job(TOY_STOP), NULL, &error));
}
END_TEST

START_TEST(clearing_the_stop_again_retries_a_failed_store)
{
    estop_trip(world.hub, "for a test");
    toy_world_run(&world, MSEC(20));
    ck_assert(estop_clear(client, NULL, &error));
    world.storing = false;
    estop_stored(world.hub, "the disk is read-only");
    ck_assert(estop_clear(client, NULL, &error));
    ck_assert(world.storing);
}
END_TEST

START_TEST(the_stop_is_answered_though_its_store_hangs)
{
    estop_engage(client, "for a test", NULL);
    world.storing = false;
    toy_world_run(&world, SEC(2));
    ck_assert_int_eq(replies, 0);
    toy_world_run(&world, SEC(1));
    ck_assert_int_eq(replies, 1);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("endings");
    TCase *tcase = suite_case(suite, "endings");
    tcase_add_checked_fixture(tcase, set_up, tear_down);
    tcase_add_test(tcase, a_timeout_does_not_hide_that_the_stop_went_unconfirmed);
    tcase_add_test(tcase, a_run_that_is_cancelled_by_a_lost_link_says_that_it_may_go_on);
    tcase_add_test(tcase, a_run_to_an_interlocks_own_switch_arrives_and_may_be_repeated);
    tcase_add_test(tcase, no_condition_rests_on_a_count_that_is_about_to_be_reset);
    tcase_add_test(tcase, a_wait_is_answered_only_after_the_stop_that_its_reading_causes);
    tcase_add_test(tcase, setting_one_tied_motor_leaves_the_other_its_ttl);
    tcase_add_test(tcase, a_program_out_of_reach_at_a_reload_is_still_stopped);
    tcase_add_test(tcase, a_program_can_be_stopped_however_many_calls_wait);
    tcase_add_test(tcase, clearing_the_stop_again_retries_a_failed_store);
    tcase_add_test(tcase, the_stop_is_answered_though_its_store_hangs);
    return suite;
}
