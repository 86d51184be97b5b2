/* The Roboteq's outputs in each motor mode. */
#include "base/text.h"
#include "drivers/roboteq/fixture.h"

#define BY_ENCODER "motor_mode=195,C1=5000,C2=-7000"
#define BY_ANALOG "motor_mode=3,analog1=1000,analog2=4000"

START_TEST(each_motor_mode_gives_its_ties_and_holds)
{
    char settings[20];
    text_format(settings, sizeof settings, "motor_mode=%d", _i);
    struct rig *rig = roboteq_online(NULL, settings);
    const bool position[] = {_i == 3, _i == 2 || _i == 3 || _i == 6};
    rig_close(rig);
    for (int motor = 0; motor < 2; motor++) {
        ck_assert_int_eq(channels_have(&rig->link->tied, motor), _i == 1 || _i == 5);
        ck_assert_int_eq(rig->link->channels[motor].holds, position[motor]);
        ck_assert_int_eq(rig->link->channels[motor].refusal != NULL, position[motor]);
        ck_assert_int_eq(rig_sim_get(rig, motor ? "M2_commands" : "M1_commands"),
                         position[motor] ? 0 : 2);
    }
    rig_destroy(rig);
}

START_TEST(closed_loop_speed_follows_its_command)
{
    struct rig *rig = roboteq_online("M2.invert=yes", "motor_mode=196,push1=3000");
    set_confirmed(rig, "M1", 40);
    set_confirmed(rig, "M2", 30);
    RIG_AWAIT_WITHIN(rig, SEC(1), rig_read(rig, "speed1") == 40 && rig_read(rig, "speed2") == -30);
    rig_destroy(rig);
}

START_TEST(digital_outputs_are_cleared_at_connect_and_at_exit)
{
    struct rig *rig = roboteq_rig(NULL, "model=ax2550,input_mode=1");
    unit_write(rig->unit, rig_now(rig), "!C\r!D\r", 6);
    RIG_AWAIT(rig, rig_sim_get(rig, "out_c") && rig_sim_get(rig, "out_d"));
    rig_await_online(rig);
    ck_assert_int_eq(rig_sim_get(rig, "out_c") + rig_sim_get(rig, "out_d"), 0);
    set_confirmed(rig, "out_c", 1);
    set_confirmed(rig, "out_d", 1);
    ck_assert_int_eq(rig_sim_get(rig, "out_c") + rig_sim_get(rig, "out_d"), 2);
    rig_close(rig);
    ck_assert_int_eq(rig_sim_get(rig, "out_c") + rig_sim_get(rig, "out_d"), 0);
    rig_destroy(rig);
}

START_TEST(a_servo_stays_where_it_was_put)
{
    struct rig *rig = roboteq_online(NULL, NULL);
    ck_assert(rig_read(rig, "servo8") == VALUE_UNKNOWN);
    set_confirmed(rig, "servo1", -127);
    set_confirmed(rig, "servo8", 127);
    set_confirmed(rig, "servo8", VALUE_UNKNOWN);
    ck_assert_int_eq(rig_read(rig, "servo8"), 127);
    rig_close(rig);
    ck_assert_int_eq(rig_sim_get(rig, "servo1"), -127);
    ck_assert_int_eq(rig_sim_get(rig, "servo8"), 127);
    ck_assert_int_eq(rig_sim_get(rig, "servo_commands"), 2);
    rig_destroy(rig);
}

static const char *const position_modes[] = {BY_ANALOG, BY_ENCODER, BY_ANALOG ",firmware=1.7",
                                             BY_ENCODER ",watchdog_resumes=1"};

START_TEST(position_mode_gets_nothing_before_first_use)
{
    struct rig *rig = roboteq_online("position=yes", position_modes[_i]);
    ck_assert_ptr_null(rig->link->channels[0].refusal);
    rig_fault(rig, (struct fault){FAULT_SILENCE, TO_HOST, .duration = SEC(1)});
    RIG_AWAIT(rig, rig->losses > 0);
    rig_await_online(rig);
    rig_close(rig);
    ck_assert_int_eq(rig_sim_get(rig, "M1_commands") + rig_sim_get(rig, "M2_commands"), 0);
    ck_assert_int_eq(count_sent(rig, "!Q"), 0);
    rig_destroy(rig);
}

/* Under way to a target that it will not reach for a second. */
static struct rig *travelling(const char *settings)
{
    char slow[100];
    text_format(slow, sizeof slow, "%s,divider=7,counts_per_second=5000", settings);
    struct rig *rig = roboteq_online("position=yes", slow);
    set_confirmed(rig, "M1", 120);
    set_confirmed(rig, "M2", -120);
    rig_run(rig, MSEC(200));
    ck_assert_int_eq(rig_sim_get(rig, "power1"), 127);
    return rig;
}

static void assert_stands_still(struct rig *rig)
{
    int64_t before = rig_sim_get(rig, "travel1") + rig_sim_get(rig, "travel2");
    rig_run(rig, MSEC(900));
    /* A motor has to ramp down and come back, but at full speed the two would go 9000 counts. */
    ck_assert_int_lt(rig_sim_get(rig, "travel1") + rig_sim_get(rig, "travel2") - before, 4000);
    ASSERT_NEAR(rig_sim_get(rig, "M1"),
                strstr(info_text(rig, "M1_mode"), "encoder")
                    ? 0
                    : (rig_sim_get(rig, "analog1") - 2500) * 127 / 2500,
                12);
}

START_TEST(a_released_position_is_held)
{
    struct rig *rig = travelling(position_modes[_i]);
    int64_t analog = rig_sim_get(rig, "analog1"), count = rig_sim_get(rig, "C2");
    rig_make_safe(rig);
    RIG_AWAIT_WITHIN(rig, MSEC(100), link_outputs_confirmed(rig->link));
    if (_i % 2)
        ASSERT_NEAR(rig_sim_get(rig, "destination2"), count, 400);
    else
        ASSERT_NEAR(rig_sim_get(rig, "M1"), (analog - 2500) * 127 / 2500, 5);
    assert_stands_still(rig);
    if (_i % 2 == 0)
        ASSERT_NEAR(rig_read(rig, "M1"), rig_sim_get(rig, "M1"), 12);
    rig_destroy(rig);
}

START_TEST(a_position_is_held_at_exit)
{
    struct rig *rig = travelling(position_modes[_i]);
    rig_close(rig);
    assert_stands_still(rig);
    rig_destroy(rig);
}

START_TEST(a_position_is_held_after_a_lost_link_and_never_blindly)
{
    struct rig *rig = travelling(position_modes[_i]);
    rig_fault(rig, (struct fault){FAULT_EXTRA, TO_HOST, .value = 'W'});
    RIG_AWAIT(rig, rig->losses == 1);
    ck_assert_int_eq(rig_sim_get(rig, "M1_commands"), 1);
    rig_await_online(rig);
    ck_assert_int_eq(rig_sim_get(rig, "M1_commands"), 2);
    assert_stands_still(rig);
    rig_destroy(rig);
}

START_TEST(a_hold_survives_any_lost_byte)
{
    for (uint64_t offset = 0; offset < 30; offset++) {
        struct rig *rig = travelling(BY_ENCODER);
        rig_fault(rig, (struct fault){FAULT_LOSE, _i ? TO_HOST : TO_CONTROLLER, offset});
        rig_make_safe(rig);
        RIG_AWAIT_WITHIN(rig, MSEC(400), link_outputs_confirmed(rig->link));
        ASSERT_NEAR(rig_sim_get(rig, "destination1"), rig_sim_get(rig, "C1"), 1000);
        ASSERT_NEAR(rig_sim_get(rig, "destination2"), rig_sim_get(rig, "C2"), 1000);
        rig_destroy(rig);
    }
}

START_TEST(a_hold_that_is_refused_loses_the_link)
{
    struct rig *rig = travelling(BY_ENCODER ",firmware=1.6");
    rig_make_safe(rig);
    RIG_AWAIT_WITHIN(rig, SEC(1), rig->losses == 1);
    ASSERT_CONTAINS(rig->last_loss, "refuses to hold");
    rig_destroy(rig);
}

START_TEST(a_hold_that_is_never_answered_loses_the_link)
{
    struct rig *rig = travelling(position_modes[_i]);
    rig_command(rig, _i ? "M1" : "M2", VALUE_UNKNOWN);
    for (int tries = 0; tries < 3; tries++) {
        await_sent(rig, _i ? "!Q7" : "!B");
        rig_fault(rig, (struct fault){FAULT_SILENCE, TO_HOST, .duration = MSEC(50)});
    }
    RIG_AWAIT_WITHIN(rig, SEC(1), rig->losses == 1);
    ASSERT_CONTAINS(rig->last_loss, "refuses to hold");
    rig_destroy(rig);
}

START_TEST(closing_waits_for_a_motor_that_a_lost_link_left_running)
{
    struct rig *rig = roboteq_online(NULL, "input_mode=1");
    set_confirmed(rig, "M1", 90);
    rig_fault(rig, (struct fault){FAULT_UNPLUG, .duration = MSEC(50)});
    RIG_AWAIT(rig, rig->opens == 2);
    ck_assert_int_eq(rig_sim_get(rig, "M1"), 90);
    rig_close(rig);
    ck_assert_int_eq(rig_sim_get(rig, "M1"), 0);
    rig_destroy(rig);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboteq outputs");
    TCase *tcase = suite_case(suite, "outputs");
    tcase_add_loop_test(tcase, each_motor_mode_gives_its_ties_and_holds, 0, 7);
    tcase_add_test(tcase, closed_loop_speed_follows_its_command);
    tcase_add_test(tcase, digital_outputs_are_cleared_at_connect_and_at_exit);
    tcase_add_test(tcase, a_servo_stays_where_it_was_put);
    ADD_LOOP(tcase, position_mode_gets_nothing_before_first_use, position_modes);
    ADD_LOOP(tcase, a_released_position_is_held, position_modes);
    ADD_LOOP(tcase, a_position_is_held_at_exit, position_modes);
    ADD_LOOP(tcase, a_position_is_held_after_a_lost_link_and_never_blindly, position_modes);
    tcase_add_loop_test(tcase, a_hold_survives_any_lost_byte, 0, 2);
    tcase_add_test(tcase, a_hold_that_is_refused_loses_the_link);
    tcase_add_loop_test(tcase, a_hold_that_is_never_answered_loses_the_link, 0, 2);
    tcase_add_test(tcase, closing_waits_for_a_motor_that_a_lost_link_left_running);
    return suite;
}
