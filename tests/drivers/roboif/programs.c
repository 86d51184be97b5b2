/* The ROBO Interface's methods, and the pauses that stored programs cause. */
#include "support/one_rig.h"

#define STORED "flash1=Crane,flash2=Lift,program_motor=4"
#define START "roboif.program.start", "{'slot':'flash2'}"
#define DELETE "roboif.program.delete", "{'slot':'flash2','force':true}"

static void assert_result(const struct rig_call *call, const char *expected)
{
    ck_assert_msg(call->error.kind == ERROR_NONE, "%s", call->error.message);
    char *text = json_dumps(call->result, JSON_COMPACT);
    for (char *quote = text; (quote = strchr(quote, '"'));)
        *quote = '\'';
    ASSERT_SAYS(text, expected);
    free(text);
}

static void assert_refused(const struct rig_call *call, enum error_kind kind, const char *cause)
{
    ck_assert_int_eq(call->error.kind, kind);
    ASSERT_SAYS(call->error.message, cause);
    ck_assert_int_eq(rig->link->state, LINK_ONLINE);
    ck_assert_uint_gt(cycles_in(SEC(1)), 80);
}

START_TEST(names_are_latin1_and_motors_run_on_meanwhile)
{
    begin_online("roboif", NULL, "flash2=Förderband,name_noise=1");
    drive("M1", 8);
    rig_forget(rig);
    assert_result(rig_call(rig, "roboif.program.list", "{}"),
                  "[{'slot':'flash1','name':null},{'slot':'flash2','name':'Förderband'},"
                  "{'slot':'ram','name':null}]");
    ck_assert_uint_ge(rig_count_frames(rig, "exchange"), 2);
    ASSERT_SIM("M1", 8);
}

START_TEST(the_reply_for_an_empty_slot_may_have_any_length)
{
    begin_online("roboif", NULL, NULL);
    struct rig_call *call = rig_begin(rig, "roboif.program.list", "{}");
    await_frame("program name");
    rig_fault(rig, (struct fault){FAULT_LOSE, TO_HOST, 8, .count = 73});
    RIG_AWAIT(rig, call->done);
    assert_result(call, "{'slot':'flash1','name':null}");
}

START_TEST(a_stop_goes_ahead_of_a_waiting_call)
{
    begin_online("roboif", NULL, NULL);
    drive("M1", 8);
    await_frame("exchange");
    rig_forget(rig);
    rig_begin(rig, "roboif.memory", "{}");
    rig_command(rig, "M1", 0);
    RIG_AWAIT(rig, rig_count_frames(rig, "memory map"));
    ASSERT_SIM("M1", 0);
}

START_TEST(a_call_that_stops_keep_from_the_wire_times_out)
{
    begin_online("roboif", NULL, NULL);
    await_frame("exchange");
    struct rig_call *call = rig_begin(rig, "roboif.memory", "{}");
    for (int i = 0; i < 6000 && !call->done; i++) {
        rig_command(rig, "M1", 1);
        rig_command(rig, "M1", 0);
        rig_run(rig, MSEC(1));
    }
    assert_refused(call, ERROR_TIMEOUT, "too busy");
}

START_TEST(memory_selection_and_radio_are_reachable)
{
    begin_online("roboif", NULL, STORED);
    assert_result(rig_call(rig, "roboif.memory", "{}"), "{'name':'flash1','start':524288,");
    ck_assert(!rig_call(rig, "roboif.program.select", "{'slot':'FLASH2'}")->error.kind);
    ASSERT_SIM("selected", 2);
    ck_assert(!rig_call(rig, "roboif.program.select", "{'slot':null}")->error.kind);
    ASSERT_SIM("selected", 0);
    rig_call(rig, "roboif.radio.set", "{'channel':80,'call_sign':8,'force':true}");
    assert_result(rig_call(rig, "roboif.radio.get", "{}"), "{'channel':80,'call_sign':8}");
}

START_TEST(refusals_name_their_cause_and_the_cycle_goes_on)
{
    begin_online("roboif", NULL, STORED ",damaged=flash2,delete_fails=1");
    assert_refused(rig_call(rig, START), ERROR_DEVICE, "wrong checksum");
    assert_refused(rig_call(rig, "roboif.program.start", "{'slot':'ram'}"), ERROR_DEVICE, "empty");
    assert_refused(rig_call(rig, "roboif.program.select", "{'slot':'ram'}"), ERROR_DEVICE, "empty");
    assert_refused(rig_call(rig, DELETE), ERROR_DEVICE, "memory fault");
    assert_refused(rig_call(rig, "roboif.program.delete", "{'slot':'ram'}"), ERROR_NEEDS_FORCE,
                   "erases");
    assert_refused(rig_call(rig, "roboif.radio.set", "{'channel':2,'call_sign':1}"),
                   ERROR_NEEDS_FORCE, "overwrites");
    struct rig_call *call = rig_begin(rig, "roboif.program.list", "{}");
    await_frame("program name");
    rig_fault(rig, (struct fault){FAULT_LOSE, TO_HOST, 5});
    RIG_AWAIT(rig, call->done);
    assert_refused(call, ERROR_DEVICE, "damaged");
    ck_assert_int_eq(rig->losses, 0);
}

START_TEST(a_program_pauses_the_device_until_it_is_stopped)
{
    begin_online("roboif", NULL, STORED);
    drive("M2", 8);
    ck_assert(!rig_call(rig, START)->error.kind);
    ck_assert(rig->link->program_running && rig->link->state == LINK_PAUSED);
    ck_assert_uint_eq(cycles_in(SEC(5)), 0);
    ASSERT_SIM("M1", 4);
    ck_assert_str_eq(info("program"), "flash2");
    assert_result(rig_call(rig, "roboif.program.stop", "{}"), "{'stopped':true}");
    ck_assert(!rig->link->program_running && rig->link->state == LINK_ONLINE);
    ASSERT_SIM("M1", 0);
    ASSERT_SIM("M2", 0);
    drive("M2", 3);
    assert_result(rig_call(rig, "roboif.program.stop", "{}"), "{'stopped':false}");
    ck_assert_int_eq(rig_read(rig, "M2"), 3);
    ck_assert_int_eq(rig->losses, 0);
}

START_TEST(calls_behind_a_start_are_refused_and_a_stop_is_carried_out)
{
    begin_online("roboif", NULL, STORED);
    struct rig_call *start = rig_begin(rig, START);
    struct rig_call *list = rig_begin(rig, "roboif.program.list", "{}");
    assert_result(rig_call(rig, "roboif.program.stop", "{}"), "{'stopped':true}");
    ck_assert_int_eq(start->error.kind, ERROR_NONE);
    ck_assert_int_eq(list->error.kind, ERROR_OFFLINE);
}

START_TEST(a_program_found_running_is_left_to_run_and_its_end_is_noticed)
{
    begin_rig("roboif", NULL, STORED ",running=flash1");
    rig_run(rig, SEC(2));
    ck_assert(rig->link->program_running && rig->link->state == LINK_PAUSED);
    ck_assert(rig_sim_get(rig, "stops") == 0 && rig_sim_get(rig, "outputs_off") == 0);
    rig_sim_configure(rig, "running=none");
    RIG_AWAIT_WITHIN(rig, MSEC(200), rig->link->state == LINK_ONLINE);
    ck_assert_int_eq(rig->losses, 0);
}

static const char *const while_running[] = {STORED, STORED ",while_running=answered",
                                            STORED ",while_running=undefined"};

START_TEST(a_program_started_by_the_button_is_noticed)
{
    begin_online("roboif", NULL, while_running[_i]);
    drive("M2", 8);
    rig_sim_configure(rig, "running=flash1");
    RIG_AWAIT_WITHIN(rig, SEC(2), rig->link->program_running);
    ASSERT_SIM("M1", 4);
}

START_TEST(the_order_to_stop_reaches_a_program_in_any_state)
{
    for (usec_t moment = 0; moment < MSEC(400); moment += MSEC(3)) {
        begin_rig("roboif", NULL, while_running[_i]);
        rig_run(rig, moment / 2);
        rig_sim_configure(rig, "running=flash1");
        rig_run(rig, moment % MSEC(7));
        rig->link->stop_program = true;
        rig_touch(rig);
        RIG_AWAIT_WITHIN(rig, SEC(1), !rig->link->stop_program);
        ASSERT_SIM("running", 0);
        rig_await_online(rig);
    }
}

START_TEST(closing_stops_a_program_only_when_told_to)
{
    begin_online("roboif", NULL, STORED);
    rig_call(rig, START);
    rig->link->stop_program = _i;
    rig_close(rig);
    ASSERT_SIM("running", _i ? 0 : 2);
    ASSERT_SIM("active", 0);
}

START_TEST(a_program_that_will_not_stop_is_reported)
{
    begin_online("roboif", NULL, STORED);
    rig_call(rig, START);
    struct rig_call *call = rig_begin(rig, "roboif.program.stop", "{}");
    await_frame("run state");
    rig_sim_configure(rig, "running=flash1");
    RIG_AWAIT(rig, call->done);
    ASSERT_SAYS(call->error.message, "did not stop");
}

START_TEST(a_start_that_is_cancelled_or_unanswered_leaves_nothing_running)
{
    begin_online("roboif", NULL, STORED);
    struct rig_call *call = rig_begin(rig, START);
    await_frame("start program");
    if (_i == 0)
        rig_cancel(rig, call);
    else
        rig_fault(rig, (struct fault){_i == 1 ? FAULT_LOSE : FAULT_DOUBLE, TO_HOST});
    RIG_AWAIT(rig, call->done);
    ck_assert_int_ne(call->error.kind, ERROR_NONE);
    RIG_AWAIT_WITHIN(rig, SEC(1), rig->link->state == LINK_ONLINE);
    ASSERT_SIM("starts", 1);
    ASSERT_SIM("running", 0);
}

START_TEST(deleting_takes_its_time_without_losing_the_link)
{
    begin_online("roboif", NULL, STORED ",pause_deactivates=1");
    drive("M1", 8);
    struct rig_call *call = rig_begin(rig, DELETE);
    await_frame("delete program");
    ASSERT_SIM("M1", 0);
    rig_run(rig, SEC(9));
    rig_cancel(rig, call); /* too late, and the result says so */
    ck_assert(rig->link->state == LINK_PAUSED && !call->done);
    RIG_AWAIT(rig, call->done);
    ck_assert(!call->error.kind && rig->link->state == LINK_ONLINE && rig->losses == 0);
    ck_assert_str_eq(rig_sim_text(rig, "flash2"), "");
    ASSERT_SIM("bytes_while_busy", 0);
}

START_TEST(a_command_that_loses_its_slot_is_not_given_another)
{
    static const char *const methods[] = {"roboif.program.delete", "roboif.program.start",
                                          "roboif.program.select"};
    begin_online("roboif", "period=100ms", STORED ",selected=flash2");
    await_frame("exchange");
    rig_fault(rig, (struct fault){FAULT_LOSE, TO_CONTROLLER, 1});
    const char *force = _i == 0 ? ",'force':true" : "";
    ck_assert_int_eq(rig_call(rig, methods[_i], "{'slot':'flash2'%s}", force)->error.kind,
                     ERROR_OFFLINE);
    /* The first filler is lost too. */
    rig_fault(rig, (struct fault){FAULT_SILENCE, TO_CONTROLLER, .duration = MSEC(700)});
    rig_await_online(rig);
    ck_assert(*rig_sim_text(rig, "flash1") && *rig_sim_text(rig, "flash2"));
    ASSERT_SIM("selected", 2);
    ck_assert_int_eq(rig->unit->changes.count, 0);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboif programs");
    TCase *tests = rig_case(suite);
    tcase_add_test(tests, names_are_latin1_and_motors_run_on_meanwhile);
    tcase_add_test(tests, the_reply_for_an_empty_slot_may_have_any_length);
    tcase_add_test(tests, a_stop_goes_ahead_of_a_waiting_call);
    tcase_add_test(tests, a_call_that_stops_keep_from_the_wire_times_out);
    tcase_add_test(tests, memory_selection_and_radio_are_reachable);
    tcase_add_test(tests, refusals_name_their_cause_and_the_cycle_goes_on);
    tcase_add_test(tests, a_program_pauses_the_device_until_it_is_stopped);
    tcase_add_test(tests, calls_behind_a_start_are_refused_and_a_stop_is_carried_out);
    tcase_add_test(tests, a_program_found_running_is_left_to_run_and_its_end_is_noticed);
    tcase_add_loop_test(tests, a_program_started_by_the_button_is_noticed, 0, 3);
    tcase_add_loop_test(tests, the_order_to_stop_reaches_a_program_in_any_state, 0, 3);
    tcase_add_loop_test(tests, closing_stops_a_program_only_when_told_to, 0, 2);
    tcase_add_test(tests, a_program_that_will_not_stop_is_reported);
    tcase_add_loop_test(tests, a_start_that_is_cancelled_or_unanswered_leaves_nothing_running, 0,
                        3);
    tcase_add_test(tests, deleting_takes_its_time_without_losing_the_link);
    tcase_add_loop_test(tests, a_command_that_loses_its_slot_is_not_given_another, 0, 3);
    return suite;
}
