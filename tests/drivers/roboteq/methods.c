/* The Roboteq's methods: parameters, reset, and the encoder module. */
#include "drivers/roboteq/fixture.h"

#define GET "roboteq.parameter.get"
#define SET "roboteq.parameter.set"
#define LOAD "roboteq.encoder.load"
#define DESTINATION "roboteq.encoder.destination"

static json_t *member(const struct rig_call *call, const char *key)
{
    ck_assert_msg(call->error.kind == ERROR_NONE, "%s", call->error.message);
    return json_object_get(call->result, key);
}

START_TEST(a_parameter_is_found_by_name_number_or_hex)
{
    static const char *const ways[] = {"{'name':'MODEL'}", "{'address':138}", "{'address':'8a'}",
                                       "{'address':'0x8A'}"};
    struct rig *rig = roboteq_online(NULL, "model=ax1500");
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        struct rig_call *call = rig_call(rig, GET, "%s", ways[i]);
        ck_assert_str_eq(json_string_value(member(call, "meaning")), "AX1500, encoder module");
        ck_assert_int_eq(json_integer_value(member(call, "value")), 0x22);
    }
    rig_destroy(rig);
}

START_TEST(the_list_shows_what_old_firmware_lacks_as_null)
{
    struct rig *rig = roboteq_online(NULL, _i ? "firmware=1.7,absent_is_silent=1" : "firmware=1.7");
    set_confirmed(rig, "M1", 20);
    json_t *entry, *list = member(rig_call(rig, "roboteq.parameter.list", "{}"), "parameters");
    size_t i;
    ck_assert_uint_eq(json_array_size(list), 42);
    json_array_foreach(list, i, entry)
        ck_assert_int_eq(json_is_null(json_object_get(entry, "value")),
                         json_is_false(json_object_get(entry, "flash")));
    ck_assert_int_eq(rig_sim_get(rig, "M1"), 20);
    rig_destroy(rig);
}

START_TEST(flash_is_written_once_with_the_motors_stopped)
{
    struct rig *rig = roboteq_online(NULL, NULL);
    set_confirmed(rig, "M1", 20);
    struct rig_call *call =
        rig_begin(rig, SET, "{'name':'acceleration','value':'0x30','force':true}");
    await_sent(rig, "^03 30");
    ck_assert_int_eq(rig->link->state, LINK_PAUSED);
    ck_assert_int_eq(rig_sim_get(rig, "M1"), 0);
    RIG_AWAIT(rig, call->done);
    ck_assert(json_is_true(member(call, "written")));
    ASSERT_CONTAINS(sent_text(rig), "^03 ^03 30 ^03 ");
    ck_assert_int_eq(rig->link->state, LINK_ONLINE);
    ck_assert(json_is_false(
        member(rig_call(rig, SET, "{'address':3,'value':48,'force':true}"), "written")));
    ck_assert_int_eq(rig_sim_get(rig, "flash_writes"), 1);
    rig_destroy(rig);
}

START_TEST(a_gain_is_set_while_the_motors_run)
{
    struct rig *rig = roboteq_online(NULL, NULL);
    set_confirmed(rig, "M1", 20);
    ck_assert_str_eq(
        json_string_value(member(rig_call(rig, SET, "{'name':'gain_p2','value':12}"), "meaning")),
        "gain 1.5");
    ck_assert_int_eq(rig_sim_get(rig, "gain2"), 12);
    ck_assert_int_eq(rig_read(rig, "M1"), 20);
    rig_destroy(rig);
}

static const struct {
    const char *settings, *method, *params;
    enum error_kind kind;
    const char *message;
} refusals[] = {
    {NULL, GET, "{}", ERROR_INVALID, "either name or address"},
    {NULL, GET, "{'name':'model','address':1}", ERROR_INVALID, "either name or address"},
    {NULL, GET, "{'name':'input_mod'}", ERROR_INVALID, "did you mean input_mode"},
    {NULL, GET, "{'address':5}", ERROR_INVALID, "no parameter at address 5"},
    {NULL, GET, "{'address':255}", ERROR_INVALID, "no parameter at address 255"},
    {NULL, GET, "{'address':'00\\r!A7F'}", ERROR_INVALID, "0 to 255"},
    {NULL, SET, "{'name':'gain_p1','value':256}", ERROR_INVALID, "0 to 255"},
    {NULL, SET, "{'name':'gain_p1','value':64}", ERROR_INVALID, "takes 0 to 63"},
    {NULL, SET, "{'name':'pwm_period','value':1}", ERROR_INVALID, "takes 64 to 255"},
    {NULL, SET, "{'name':'acceleration','value':6,'force':true}", ERROR_INVALID,
     "none of the codes"},
    {NULL, SET, "{'name':'acceleration','value':1}", ERROR_NEEDS_FORCE, "1000 writes"},
    {NULL, SET, "{'name':'faults','value':0}", ERROR_INVALID, "only be read"},
    {NULL, SET, "{'name':'trim','value':7,'force':true}", ERROR_INVALID, "give the address"},
    {NULL, SET, "{'name':'mode2','value':2}", ERROR_INVALID, "position = yes"},
    {NULL, SET, "{'name':'motor_mode','value':6,'force':true}", ERROR_INVALID, "position = yes"},
    {NULL, "roboteq.reset", "{}", ERROR_NEEDS_FORCE, "emergency stop"},
    {NULL, "roboteq.encoder.get", "{'address':'0xA7'}", ERROR_INVALID, "safe list"},
    {NULL, "roboteq.encoder.set", "{'name':'servo1','value':0}", ERROR_INVALID, "use io.set"},
    {NULL, "roboteq.encoder.set", "{'name':'threshold','value':9}", ERROR_DEVICE,
     "reads back as 127"},
    {"model=ax2850", "roboteq.encoder.get", "{'name':'servo1'}", ERROR_UNSUPPORTED,
     "only on an AX3500"},
    {"firmware=1.7", GET, "{'name':'faults'}", ERROR_DEVICE, "rejected ^89"},
    {"firmware=1.7", SET, "{'name':'mode1','value':4}", ERROR_DEVICE, "rejected ^80 04"},
    {"firmware=1.7,absent_is_silent=1", GET, "{'name':'faults'}", ERROR_DEVICE, "ignored ^89"},
    {"firmware=1.7,absent_is_silent=1", SET, "{'name':'gain_p1','value':4}", ERROR_DEVICE,
     "ignored ^82"},
    {"encoder=0", LOAD, "{'encoder':1,'value':0}", ERROR_UNSUPPORTED, "no encoder module"},
    {"motor_mode=195", DESTINATION, "{'encoder':2,'value':9}", ERROR_UNSUPPORTED, "position = yes"},
};

START_TEST(bad_input_names_its_cause_and_the_cycle_goes_on)
{
    struct rig *rig = roboteq_online(NULL, refusals[_i].settings);
    struct rig_call *call = rig_call(rig, refusals[_i].method, "%s", refusals[_i].params);
    ASSERT_CONTAINS(call->error.message, refusals[_i].message);
    ck_assert_int_eq(call->error.kind, refusals[_i].kind);
    set_confirmed(rig, "out_c", 1);
    ck_assert_int_eq(rig_sim_get(rig, "out_c"), 1);
    ck_assert_int_eq(
        rig->losses + rig_sim_get(rig, "flash_writes") + rig_sim_get(rig, "encoder_crashes"), 0);
    rig_destroy(rig);
}

static const struct {
    const char *method, *params, *sent;
} once_only[] = {
    {SET, "{'address':3,'value':1,'force':true}", "^03 01"},
    {LOAD, "{'encoder':2,'value':77}", "!Q5"},
    {"roboteq.reset", "{'force':true}", "%"},
};

START_TEST(what_is_unsafe_to_repeat_is_sent_once_whatever_byte_is_lost)
{
    int failed = 0;
    for (uint64_t at = 0; at < 140; at++) {
        struct rig *rig = roboteq_online(NULL, NULL);
        rig_fault(rig, (struct fault){FAULT_LOSE, at % 2 ? TO_HOST : TO_CONTROLLER, at / 2});
        struct rig_call *call = rig_call(rig, once_only[_i].method, "%s", once_only[_i].params);
        ck_assert_int_eq(count_sent(rig, once_only[_i].sent), 1);
        failed += call->error.kind != ERROR_NONE;
        if (call->error.kind == ERROR_NONE)
            ck_assert(rig_sim_get(rig, "flash_writes") + rig_sim_get(rig, "resets") == 1 ||
                      rig_sim_get(rig, "C2") == 77);
        rig_destroy(rig);
    }
    ck_assert_int_gt(failed, 0);
}

START_TEST(a_new_motor_mode_is_in_force_and_known_when_the_call_returns)
{
    struct rig *rig =
        roboteq_online("position=yes", _i ? "analog2=4500,firmware=1.7" : "analog2=4500");
    member(rig_call(rig, SET, "{'name':'motor_mode','value':1,'force':true}"), "value");
    ck_assert(channels_have(&rig->link->tied, 1));
    member(rig_call(rig, SET, "{'name':'motor_mode','value':2,'force':true}"), "value");
    ck_assert(channels_empty(&rig->link->tied) && rig->link->channels[1].holds);
    ck_assert_int_gt(rig_sim_get(rig, "M2"), 60);
    member(rig_call(rig, SET, "{'name':'motor_mode','value':0,'force':true}"), "value");
    ck_assert(!rig->link->channels[1].holds);
    ck_assert_int_eq(rig_sim_get(rig, "M2"), 0);
    rig_destroy(rig);
}

START_TEST(a_mode_in_ram_lasts_until_the_flash_is_applied)
{
    struct rig *rig = roboteq_online("position=yes", "motor_mode=3");
    member(rig_call(rig, SET, "{'name':'mode1','value':0}"), "value");
    ck_assert(!rig->link->channels[0].holds);
    set_confirmed(rig, "M1", 10);
    member(rig_call(rig, "roboteq.parameter.apply", "{}"), "");
    ck_assert(rig->link->channels[0].holds);
    ck_assert_str_eq(info_text(rig, "M1_mode"), "position by analog input");
    rig_destroy(rig);
}

START_TEST(a_reset_clears_faults_and_renews_what_is_known)
{
    struct rig *rig = roboteq_online(NULL, "input_mode=1,faults=128,C1=500");
    member(rig_call(rig, SET, "{'name':'input_mode','value':2,'force':true}"), "");
    ck_assert_ptr_nonnull(rig->link->warnings[0]);
    for (int i = 0; i < 4; i++)
        member(rig_call(rig, "roboteq.reset", "{'force':true}"), "");
    ck_assert_ptr_null(rig->link->warnings[0]);
    ck_assert_int_eq(rig_read(rig, "faults") + rig_read(rig, "C1") + rig->losses, 0);
    ck_assert_int_eq(rig_sim_get(rig, "bytes_while_resetting"), 0);
    rig_destroy(rig);
}

static const int loads[] = {0, -1, 305419896, -INT32_MAX, INT32_MAX};

START_TEST(a_counter_is_loaded_though_it_is_being_watched)
{
    struct rig *rig = roboteq_online(NULL, "C1=-5,C2=9");
    channels_add(&rig->link->critical, rig_channel(rig, "C2"));
    struct rig_call *call = rig_begin(rig, LOAD, "{'encoder':1,'value':%d}", loads[_i]);
    ck_assert(call->job->flags & JOB_SIDE_DOOR &&
              channels_have(&call->job->counters, rig_channel(rig, "C1")));
    RIG_AWAIT(rig, call->done);
    ck_assert_int_eq(rig_read(rig, "C1"), loads[_i]);
    ck_assert_int_eq(rig_sim_get(rig, "C1"), loads[_i]);
    call = rig_begin_reset(rig, "C1");
    RIG_AWAIT(rig, call->done);
    ck_assert_int_eq(rig_read(rig, "C1") | rig_sim_get(rig, "C1"), 0);
    ck_assert_int_eq(rig_sim_get(rig, "C2"), 9);
    rig_destroy(rig);
}

START_TEST(a_load_is_in_the_terms_of_an_inverted_counter)
{
    struct rig *rig = roboteq_online("C2.invert=yes", NULL);
    member(rig_call(rig, LOAD, "{'encoder':2,'value':300}"), "");
    ck_assert_int_eq(rig_read(rig, "C2"), 300);
    ck_assert_int_eq(rig_sim_get(rig, "C2"), -300);
    rig_destroy(rig);
}

START_TEST(a_read_that_is_damaged_each_time_ends_with_an_error)
{
    struct rig *rig = roboteq_online(NULL, NULL);
    struct rig_call *call = rig_begin(rig, GET, "{'address':3}");
    for (int i = 0; i < 3; i++) {
        await_sent(rig, "^03");
        rig_fault(rig, (struct fault){FAULT_LOSE, TO_HOST});
    }
    RIG_AWAIT_WITHIN(rig, SEC(1), call->done);
    ASSERT_CONTAINS(call->error.message, "^03 got no sound reply");
    ck_assert_int_eq(rig->losses, 0);
    rig_destroy(rig);
}

START_TEST(a_counter_that_a_position_depends_on_is_not_reset)
{
    struct rig *rig = roboteq_online("position=yes", "motor_mode=130,C2=800");
    struct rig_call *call = rig_begin_reset(rig, "C2");
    RIG_AWAIT(rig, call->done);
    ASSERT_CONTAINS(call->error.message, "would move it");
    ck_assert_int_eq(count_sent(rig, "!Q"), 0);
    rig_destroy(rig);
}

START_TEST(a_drive_to_a_destination_ends_with_a_stop_of_any_kind)
{
    struct rig *rig = roboteq_online("position=yes", "motor_mode=195");
    set_confirmed(rig, "M1", 0);
    if (_i > 0)
        set_confirmed(rig, "M1", VALUE_UNKNOWN);
    member(rig_call(rig, DESTINATION, "{'encoder':1,'value':1000000}"), "");
    RIG_AWAIT(rig, rig_read(rig, "C1") > 10000);
    ck_assert_str_eq(json_string_value(member(
                         rig_call(rig, "roboteq.encoder.get", "{'name':'distance1'}"), "meaning")),
                     "127");
    rig_make_safe(rig);
    rig->link->halt = _i == 1;
    rig_touch(rig);
    if (_i == 2)
        rig_close(rig);
    RIG_AWAIT_WITHIN(rig, MSEC(50), rig_sim_get(rig, "destination1") < 30000);
    rig_destroy(rig);
}

START_TEST(a_motor_roams_until_its_hold_is_confirmed)
{
    struct rig *rig = roboteq_online("position=yes", "motor_mode=195");
    member(rig_call(rig, DESTINATION, "{'encoder':2,'value':1000000}"), "");
    ck_assert(rig->link->roams);
    rig->link->halt = true;
    await_sent(rig, "!B00");
    ck_assert(rig->link->roams);
    RIG_AWAIT_WITHIN(rig, MSEC(20), !rig->link->roams);
    ck_assert_int_eq(rig_sim_get(rig, "M2_commands"), 1);
    rig_destroy(rig);
}

START_TEST(no_reload_sends_a_position_channel_to_zero_unless_positions_are_allowed)
{
    struct rig *rig = roboteq_online(NULL, "motor_mode=2");
    ASSERT_CONTAINS(rig_call(rig, "roboteq.reset", "{'force':true}")->error.message, "M2 to 0");
    member(rig_call(rig, "roboteq.parameter.apply", "{}"), "");
    member(rig_call(rig, SET, "{'name':'mode2','value':0}"), "");
    ck_assert_ptr_null(rig->link->channels[1].refusal);
    ASSERT_CONTAINS(rig_call(rig, "roboteq.parameter.apply", "{}")->error.message, "M2 to 0");
    ck_assert_int_eq(count_sent(rig, "%"), 0);
    ck_assert_int_eq(count_sent(rig, "^FF"), 1);
    member(rig_call(rig, SET, "{'name':'motor_mode','value':0,'force':true}"), "");
    member(rig_call(rig, "roboteq.reset", "{'force':true}"), "");
    rig_destroy(rig);
}

START_TEST(a_new_time_base_keeps_the_rate_true)
{
    struct rig *rig = roboteq_online("speed2.mode=rate", "push2=10000");
    member(rig_call(rig, "roboteq.encoder.set", "{'name':'time_base2','value':40}"), "");
    rig_run(rig, MSEC(200));
    ASSERT_NEAR(rig_read(rig, "speed2"), 10000, 100);
    rig_destroy(rig);
}

START_TEST(a_job_that_is_cancelled_or_closed_at_any_moment_winds_down)
{
    for (usec_t after = 0; after < MSEC(600); after += MSEC(7)) {
        struct rig *rig = roboteq_online(NULL, NULL);
        struct rig_call *call = rig_begin(rig, SET, "{'name':'motor_mode','value':4,'force':true}");
        rig_run(rig, after);
        if (_i)
            rig_close(rig);
        else
            rig_cancel(rig, call);
        RIG_AWAIT_WITHIN(rig, SEC(1), call->done);
        ck_assert_int_eq(rig_sim_get(rig, "flash_writes"), rig_sim_get(rig, "applies"));
        ck_assert_int_eq(rig->link->state, _i ? LINK_DOWN : LINK_ONLINE);
        rig_destroy(rig);
    }
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboteq methods");
    TCase *tcase = suite_case(suite, "methods");
    tcase_add_test(tcase, a_parameter_is_found_by_name_number_or_hex);
    tcase_add_loop_test(tcase, the_list_shows_what_old_firmware_lacks_as_null, 0, 2);
    tcase_add_test(tcase, flash_is_written_once_with_the_motors_stopped);
    tcase_add_test(tcase, a_gain_is_set_while_the_motors_run);
    ADD_LOOP(tcase, bad_input_names_its_cause_and_the_cycle_goes_on, refusals);
    ADD_LOOP(tcase, what_is_unsafe_to_repeat_is_sent_once_whatever_byte_is_lost, once_only);
    tcase_add_loop_test(tcase, a_new_motor_mode_is_in_force_and_known_when_the_call_returns, 0, 2);
    tcase_add_test(tcase, a_mode_in_ram_lasts_until_the_flash_is_applied);
    tcase_add_test(tcase, a_reset_clears_faults_and_renews_what_is_known);
    ADD_LOOP(tcase, a_counter_is_loaded_though_it_is_being_watched, loads);
    tcase_add_test(tcase, a_load_is_in_the_terms_of_an_inverted_counter);
    tcase_add_test(tcase, a_read_that_is_damaged_each_time_ends_with_an_error);
    tcase_add_test(tcase, a_counter_that_a_position_depends_on_is_not_reset);
    tcase_add_loop_test(tcase, a_drive_to_a_destination_ends_with_a_stop_of_any_kind, 0, 3);
    tcase_add_test(tcase, a_motor_roams_until_its_hold_is_confirmed);
    tcase_add_test(tcase, no_reload_sends_a_position_channel_to_zero_unless_positions_are_allowed);
    tcase_add_test(tcase, a_new_time_base_keeps_the_rate_true);
    tcase_add_loop_test(tcase, a_job_that_is_cancelled_or_closed_at_any_moment_winds_down, 0, 2);
    return suite;
}
