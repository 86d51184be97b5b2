/* Connecting to every kind of unit, the readings, and the ways in which a link ends. */
#include "base/text.h"
#include "drivers/roboteq/fixture.h"

static const struct {
    const char *settings;
    int milliamp_step;
    bool module, servos, out_d;
} units[] = {
    {"model=ax500", 125},
    {"model=ax1500,encoder=0", 250},
    {"model=ax1500", 250, .module = true},
    {"model=ax2550,encoder=0", 1000, .out_d = true},
    {"model=ax2550,output_d=0", 1000, .module = true},
    {"model=ax2850", 1000, .module = true, .out_d = true},
    {"model=ax3500", 500, .module = true, .servos = true},
};

START_TEST(connects_to_each_model_from_each_input_mode_without_reset_or_write)
{
    char settings[100];
    text_format(settings, sizeof settings, "%s,input_mode=%d,amps1=%d", units[_i / 4].settings,
                _i % 4, 7 * units[_i / 4].milliamp_step);
    struct rig *rig = roboteq_online(NULL, settings);
    ck_assert_int_eq(rig_read(rig, "amps1"), 7 * units[_i / 4].milliamp_step);
    ck_assert_int_eq(is_listed(rig, "C2"), units[_i / 4].module);
    ck_assert_int_eq(is_listed(rig, "in_e"), !units[_i / 4].module);
    ck_assert_int_eq(is_listed(rig, "servo8"), units[_i / 4].servos);
    ck_assert_int_eq(is_listed(rig, "out_d"), units[_i / 4].out_d);
    ck_assert_int_eq(rig->link->warnings[0] != NULL, _i % 4 == 1);
    ck_assert_int_eq(rig_sim_get(rig, "M1_commands"), 1);
    ck_assert_int_eq(rig_sim_get(rig, "M2_commands"), 1);
    rig_run(rig, SEC(3));
    ck_assert_int_eq(rig_sim_get(rig, "resets") + rig_sim_get(rig, "flash_writes") +
                         rig_sim_get(rig, "ram_writes") + rig_sim_get(rig, "servo_commands"),
                     0);
    ck_assert_int_eq(rig->losses + rig->link->stats.timeouts + rig->link->stats.bad_replies, 0);
    rig_destroy(rig);
}

static const char *const behaviours[] = {
    "watchdog=5s",
    "watchdog_centres=1",
    "watchdog_resumes=1",
    "watchdog_clears_outputs=1",
    "w_in_reply=1",
    "stray_lines=1",
    "stray_lines=7",
    "cold_start=1",
    "cold_start=1,reset_time=50ms",
    "banner=empty_line",
    "banner=as_printed",
    "reset_time=2s",
    "reset_needs_cr=0",
    "reset_takes_five=1",
    "turnaround=30ms",
    "flash_time=400ms",
    "line_timeout=10ms",
    "half_duplex=1",
    "bare_cr_rejected=1",
    "parity_drops=1",
    "line_feed=ignored",
    "line_feed=ends_line",
    "above_7f=masked",
    "above_7f=clamped",
    "register_plus=0",
    "apply_ok=1",
    "apply_loads_gains=0",
    "absent_is_silent=1",
    "absent_is_silent=1,firmware=1.7",
    "unwritten_rejected=1",
    "detail_addresses=1",
    "gains_by_channel=1",
    "shapes_serial=1",
    "mode_change_clears=1",
    "steering_reversed=1",
    "mixing_halves=1",
    "divider_linear=1",
    "log_spaces=1",
    "log_second_encoder=1",
    "delivery=bytes",
    "delivery=pieces,piece=2",
    "link_latency=8ms",
};

static void assert_succeeds(const struct rig_call *call)
{
    ck_assert_msg(call->error.kind == ERROR_NONE, "%s", call->error.message);
}

START_TEST(works_with_each_unknown_behaviour)
{
    char settings[100];
    text_format(settings, sizeof settings, "%s,input_mode=%d", behaviours[_i / 2], _i % 2 * 2);
    struct rig *rig = roboteq_rig(NULL, settings);
    rig_stall(rig, _i % 2 ? MSEC(1500) : 0);
    rig_await_online(rig);
    set_confirmed(rig, "M1", 100);
    set_confirmed(rig, "M2", -127);
    RIG_AWAIT_WITHIN(rig, SEC(2), rig_read(rig, "C1") > 1000 && rig_read(rig, "C2") < -1000);
    assert_succeeds(rig_call(rig, "roboteq.encoder.get", "{'name':'time_base1'}"));
    assert_succeeds(rig_call(rig, "roboteq.parameter.list", "{}"));
    assert_succeeds(rig_call(rig, "roboteq.parameter.set", "{'address':3,'value':1,'force':true}"));
    assert_succeeds(rig_call(rig, "roboteq.parameter.apply", "{}"));
    assert_succeeds(rig_call(rig, "roboteq.reset", "{'force':true}"));
    set_confirmed(rig, "M1", -5);
    ck_assert_int_eq(rig_sim_get(rig, "M1"), -5);
    rig_close(rig);
    ck_assert_int_eq(rig_sim_get(rig, "M1"), 0);
    ck_assert_int_eq(rig->losses, 0);
    ck_assert_int_ge(rig_sim_get(rig, "M1_min_gap"), MSEC(16));
    ck_assert_int_eq(rig_sim_get(rig, "loader_entries") + rig_sim_get(rig, "encoder_crashes"), 0);
    rig_destroy(rig);
}

START_TEST(serves_every_input_in_its_unit_as_soon_as_it_is_online)
{
    struct rig *rig = roboteq_online(NULL, "supply=36000,internal=14000,analog1=0,analog2=5000,"
                                           "analog3=1000,analog4=4000,amps2=20000,temp1=-20,"
                                           "temp2=72,in_f=1,C1=-235,C2=250");
    static const struct {
        const char *name;
        int value, tolerance;
    } expected[] = {{"supply", 36000, 110},
                    {"internal", 14000, 60},
                    {"analog1", 0},
                    {"analog2", 5000},
                    {"analog3", 1000, 10},
                    {"analog4", 4000, 10},
                    {"amps2", 20000},
                    {"temp1", -20},
                    {"temp2", 72},
                    {"in_f", 1},
                    {"estop_pin", 1},
                    {"C1", -235},
                    {"C2", 250},
                    {"speed1", 0},
                    {"power2", 0},
                    {"faults", 0}};
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        ASSERT_NEAR(rig_read(rig, expected[i].name), expected[i].value, expected[i].tolerance);
    rig_destroy(rig);
}

START_TEST(a_new_mode_applies_at_once)
{
    struct rig *rig =
        roboteq_online(NULL, "supply=27500,analog1=0,temp1=35,amps1=3000,push1=-10000");
    rig_configure(rig, "supply.mode=raw,analog1.mode=raw,temp1.mode=raw,amps1.mode=raw,"
                       "speed1.mode=rate,estop_pin.invert=yes");
    rig_run(rig, 0);
    ck_assert_uint_eq(rig->link->settled, rig->link->settings_serial);
    ck_assert_int_eq(rig_read(rig, "supply"), 128);
    ck_assert_int_eq(rig_read(rig, "analog1"), -127);
    ck_assert_int_eq(rig_read(rig, "temp1"), 128);
    ck_assert_int_eq(rig_read(rig, "amps1"), 6);
    ck_assert_int_eq(rig_read(rig, "estop_pin"), 0);
    ASSERT_NEAR(rig_read(rig, "speed1"), -10000, 120);
    rig_destroy(rig);
}

START_TEST(counters_go_on_past_32_bits)
{
    struct rig *rig =
        roboteq_online(NULL, "C1=2146000000,C2=-2146000000,push1=900000,push2=-900000");
    rig_run(rig, SEC(10));
    ASSERT_NEAR(rig_read(rig, "C1"), INT64_C(2156000000), 1000000);
    ASSERT_NEAR(rig_read(rig, "C2"), INT64_C(-2156000000), 1000000);
    rig_destroy(rig);
}

START_TEST(names_faults_as_they_come_and_go)
{
    struct rig *rig = roboteq_online(NULL, "switches=1");
    rig_sim_configure(rig, "supply=50000,estop_pin=0");
    RIG_AWAIT(rig, rig_read(rig, "faults") == 0x81);
    ck_assert_str_eq(info_text(rig, "faults"), "overvoltage, emergency_stop");
    rig_sim_configure(rig, "supply=24000");
    RIG_AWAIT(rig, rig_read(rig, "faults") == 0x80);
    json_t *names = json_object_get(rig_event(rig, "roboteq.faults"), "names");
    ck_assert_str_eq(json_string_value(names), "emergency_stop");
    rig_destroy(rig);
}

static const char *const old_units[] = {"firmware=1.7", "firmware=1.6", "firmware=1.7,encoder=0",
                                        "firmware=1.6,encoder=0,absent_is_silent=1"};

START_TEST(old_firmware_takes_its_model_from_the_configuration)
{
    char settings[100];
    text_format(settings, sizeof settings, "model=ax1500,amps1=5000,%s", old_units[_i]);
    struct rig *rig = roboteq_online(NULL, settings);
    ck_assert(rig_read(rig, "amps1") == VALUE_UNKNOWN);
    ASSERT_CONTAINS(rig->link->warnings[0], "set the key model");
    ck_assert(!is_listed(rig, "faults") && !is_listed(rig, "analog3"));
    ck_assert_int_eq(is_listed(rig, "C1"), _i < 2);
    rig_destroy(rig);
    rig = roboteq_online("model=ax1500", settings);
    ck_assert_int_eq(rig_read(rig, "amps1"), 5000);
    ck_assert_ptr_null(rig->link->warnings[0]);
    rig_destroy(rig);
}

START_TEST(refuses_settings_that_the_wire_cannot_keep)
{
    struct error error;
    ck_assert_ptr_null(rig_make_link("roboteq", "period=10ms", &error));
    ASSERT_CONTAINS(error.message, "at least 16ms");
    ck_assert_ptr_null(rig_make_link("roboteq", "timeout=5ms", &error));
    ASSERT_CONTAINS(error.message, "at least 20ms");
}

static const struct {
    const char *options, *model, *settings;
    struct fault fault;
    const char *reason;
} hopeless[] = {
    {NULL, "roboteq", NULL, {FAULT_SILENCE}, "opens but is silent"},
    {NULL, "roboteq", NULL, {FAULT_SILENCE, TO_CONTROLLER}, "got only its log stream"},
    {NULL, "roboteq", NULL, {FAULT_NOISE}, "answers with noise"},
    {NULL, "roboteq", "reset_loop=50ms", {FAULT_CLEAR}, "keeps resetting"},
    {NULL, "roboteq", "reset_loop=400ms,input_mode=2", {FAULT_CLEAR}, "keeps resetting"},
    {NULL, "intelligent", NULL, {FAULT_CLEAR}, "the port"},
    {"model=ax500", "roboteq", NULL, {FAULT_CLEAR}, "expected an AX500, got an AX3500"},
    {"match=A50285BI", "roboteq", NULL, {FAULT_CLEAR}, "another unit answers"},
};

START_TEST(stays_offline_and_says_why)
{
    struct rig *rig =
        rig_create("roboteq", hopeless[_i].options, hopeless[_i].model, hopeless[_i].settings);
    rig_fault(rig, hopeless[_i].fault);
    rig_run(rig, SEC(5));
    for (int losses = rig->losses + 5; rig->losses < losses;) {
        rig_step(rig, NEVER);
        RIG_REQUIRE(rig->link->state != LINK_ONLINE, "it went online");
        RIG_REQUIRE(strstr(rig->last_loss, hopeless[_i].reason), "%s", rig->last_loss);
    }
    if (!strstr(rig->last_loss, "resetting"))
        ck_assert_int_eq(count_sent(rig, "!"), 0);
    rig_destroy(rig);
}

START_TEST(closing_ends_the_link_at_any_moment_of_connecting)
{
    for (usec_t after = 0; after < MSEC(900); after += MSEC(13)) {
        struct rig *rig = roboteq_rig(NULL, NULL);
        rig_run(rig, after);
        usec_t began = rig_now(rig);
        rig_close(rig);
        ck_assert_int_lt(rig_now(rig) - began, MSEC(250));
        ASSERT_CONTAINS(rig->link->reason, "has closed the port");
        rig_destroy(rig);
    }
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboteq connect");
    TCase *tcase = suite_case(suite, "connect");
    tcase_add_loop_test(tcase, connects_to_each_model_from_each_input_mode_without_reset_or_write,
                        0, 4 * (int)COUNT_OF(units));
    tcase_add_loop_test(tcase, works_with_each_unknown_behaviour, 0, 2 * (int)COUNT_OF(behaviours));
    tcase_add_test(tcase, serves_every_input_in_its_unit_as_soon_as_it_is_online);
    tcase_add_test(tcase, a_new_mode_applies_at_once);
    tcase_add_test(tcase, counters_go_on_past_32_bits);
    tcase_add_test(tcase, names_faults_as_they_come_and_go);
    ADD_LOOP(tcase, old_firmware_takes_its_model_from_the_configuration, old_units);
    tcase_add_test(tcase, refuses_settings_that_the_wire_cannot_keep);
    ADD_LOOP(tcase, stays_offline_and_says_why, hopeless);
    tcase_add_test(tcase, closing_ends_the_link_at_any_moment_of_connecting);
    return suite;
}
