/* The simulated Smart Controller: its commands, its errors and its options. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "sim/talk.h"

#define INFORMATION "5aa503415a41"
#define INPUTS "5aa5f48a1632"
#define MODES "5aa51434ff93"
#define THRESHOLDS "5aa577f26519"
#define OUTPUTS "5aa568ce2a04"
#define CYCLE "5aa53578265a"
#define BUTTONS "5aa556221dc0"
#define SEARCH "5aa5d0aa8326"
#define TEST_MODE "5aa54ec54ef7"
#define LEDS "5aa5904cc3d8"
#define GENERIC "5aa59c0009a5"
#define EMPTY "0000"
#define CODE(code) "00010" #code
#define ALL_OPEN "000bffff010bffff020bffff030bffff"
#define M1_TO_9 "000400030009"
#define GREEN_BLINKS LEDS "0003020003"

enum { FIRST_RECORD_AT = 16, RECORD_DIGITS = 8 };

static const char *ask(struct talk *talk, const char *hex)
{
    uint8_t bytes[100];
    size_t size = 0;
    for (; *hex; hex += 2)
        bytes[size++] = (uint8_t)strtol((char[]){hex[0], hex[1], '\0'}, NULL, 16);
    talk_for(talk, bytes, size, MSEC(20));
    text_hex(talk->hex, sizeof talk->hex, (const uint8_t *)talk->heard, talk->size, "");
    return talk->hex;
}

/* The record of I1. */
static const char *read_first_input(struct talk *talk)
{
    ask(talk, INPUTS EMPTY);
    talk->hex[FIRST_RECORD_AT + RECORD_DIGITS] = '\0';
    return talk->hex + FIRST_RECORD_AT;
}

static const struct {
    const char *settings, *request, *reply, *name;
    int64_t value;
} cases[] = {
    {"hardware=3,firmware_minor=258,firmware_letter=X,reported_inputs=4", INFORMATION EMPTY,
     INFORMATION "000703010102580402", "requests", 1},
    {"supply=4660", INPUTS EMPTY, INPUTS "0014" ALL_OPEN "04001234", "errors", 0},
    {NULL, CYCLE M1_TO_9, CYCLE "0010" ALL_OPEN, "M1", 9},
    {"io_cycle_records=5", CYCLE M1_TO_9, CYCLE "0014" ALL_OPEN "04002328", "M1", 9},
    {"io_cycle=refused", CYCLE M1_TO_9, GENERIC CODE(1), "M1", 0},
    {"io_cycle=refused,refusal_id=own", CYCLE M1_TO_9, CYCLE CODE(1), "M1", 0},
    {"io_cycle=ignored", CYCLE M1_TO_9, "", "M1", 0},
    {NULL, OUTPUTS "0008000300010103fffe", OUTPUTS CODE(0), "M2", -2},
    {"several_records=refused", OUTPUTS "0008000300010103fffe", OUTPUTS CODE(3), "M1", 0},
    {NULL, OUTPUTS "00080003000102030001", OUTPUTS CODE(4), "M1", 0},
    {"error_id=generic", OUTPUTS "000400020001", GENERIC CODE(4), "errors", 1},
    {NULL, OUTPUTS "0003000300", OUTPUTS CODE(3), "M1", 0},
    {NULL, OUTPUTS "ffff" SEARCH EMPTY, OUTPUTS CODE(3) SEARCH CODE(0), "searches", 1},
    {NULL, MODES "0002040a", MODES CODE(5), "errors", 1},
    {NULL, MODES "00020010", MODES CODE(5), "I1_mode", 0x0B},
    {"power_up_mode=voltage", MODES "0002010b", MODES CODE(0), "I1_mode", 0x0A},
    {"button=1,button_count=2", BUTTONS EMPTY, BUTTONS "000400010100", "errors", 0},
    {"buttons=ignored", BUTTONS EMPTY, "", "requests", 1},
    {"search=refused", SEARCH EMPTY, GENERIC CODE(1), "searches", 0},
    {NULL, SEARCH CODE(0), SEARCH CODE(3), "searches", 0},
    {NULL, "005a115a" SEARCH EMPTY, SEARCH CODE(0), "requests", 1},
    {NULL, "5aa501020304" EMPTY, GENERIC CODE(1), "errors", 1},
    {"unknown_commands=ignored", "5aa501020304" EMPTY, "", "errors", 0},
    {NULL, GREEN_BLINKS, LEDS CODE(5), "led_green", 0},
    {"leds_outside_test=ignored", GREEN_BLINKS, LEDS CODE(0), "led_green", 0},
    {"leds_outside_test=accepted", GREEN_BLINKS, LEDS CODE(0), "led_green", 3},
    {NULL, TEST_MODE CODE(1) GREEN_BLINKS, TEST_MODE CODE(0) LEDS CODE(0), "led_green", 3},
    {NULL, TEST_MODE CODE(1) LEDS "0003020005", TEST_MODE CODE(0) LEDS CODE(5), "led_green", 0},
    {NULL, TEST_MODE CODE(2), TEST_MODE CODE(5), "test_mode", 0},
    {"motors_in_test=stop", TEST_MODE CODE(1) OUTPUTS M1_TO_9, TEST_MODE CODE(0) OUTPUTS CODE(0),
     "M1", 0},
    {"error_count=1,error_code=2,error_command=search", OUTPUTS M1_TO_9 SEARCH EMPTY SEARCH EMPTY,
     OUTPUTS CODE(0) SEARCH CODE(2) SEARCH CODE(0), "errors", 1},
    {"supply=0", SEARCH EMPTY, "", "requests", 0},
    {"supply=0,without_supply=answers", SEARCH EMPTY, SEARCH CODE(0), "requests", 1},
};

START_TEST(a_request_has_its_reply_and_its_effect)
{
    struct talk *talk = talk_begin("smart", cases[_i].settings);
    ck_assert_str_eq(ask(talk, cases[_i].request), cases[_i].reply);
    ck_assert_int_eq(talk_get(talk, cases[_i].name), cases[_i].value);
    talk_end(talk);
}
END_TEST

static const struct {
    const char *settings, *configuration, *record;
} readings[] = {
    {"I1_ohm=300", MODES "0002000b", "000b012c"},
    {"I1_ohm=300,I1=1", MODES "0002000b", "000b0000"},
    {"I1_mv=5000", MODES "0002000a", "000a1388"},
    {"I1_mv=257", THRESHOLDS "0004000c0100", "000c0001"},
    {"I1_mv=256", THRESHOLDS "0004000c0100", "000c0000"},
    {"I1_mv=256", THRESHOLDS "0004000d0100", "000d0001"},
    {"I1_ohm=257", THRESHOLDS "0004000e0100", "000e0001"},
    {"I1_ohm=257", THRESHOLDS "0004000f0100", "000f0000"},
    {"I1=1,threshold_mode=plain", THRESHOLDS "0004000f0100", "000b0001"},
    {"settle_time=30ms", MODES "0002000a", "000bffff"},
    {"settle_time=30ms,settling_mode=new", MODES "0002000a", "000affff"},
    {"settle_time=10ms", MODES "0002000a", "000a0000"},
};

START_TEST(an_input_reads_as_it_is_configured)
{
    struct talk *talk = talk_begin("smart", readings[_i].settings);
    ask(talk, readings[_i].configuration);
    ck_assert_str_eq(read_first_input(talk), readings[_i].record);
    talk_end(talk);
}
END_TEST

START_TEST(a_reset_or_a_supply_dip_loses_the_configuration)
{
    struct talk *talk = talk_begin("smart", NULL);
    ask(talk, MODES "0002000a" OUTPUTS M1_TO_9 TEST_MODE CODE(1) GREEN_BLINKS);
    ck_assert_int_eq(talk_get(talk, "led_green"), 3);
    if (_i)
        talk_set(talk, "supply", "0");
    else
        talk_fault(talk, (struct fault){FAULT_RESET});
    talk_set(talk, "supply", "9000");
    ck_assert_str_eq(read_first_input(talk), "000bffff");
    ck_assert(!talk_get(talk, "M1") && !talk_get(talk, "led_green"));
    ck_assert(!talk_get(talk, "test_mode"));
    talk_end(talk);
}
END_TEST

START_TEST(motors_outlast_the_host_unless_an_option_says_otherwise)
{
    static const char *const settings[] = {NULL, "watchdog=1s", "motors_unplugged=stop"};
    struct talk *talk = talk_begin("smart", settings[_i]);
    ask(talk, OUTPUTS M1_TO_9);
    ck_assert_int_eq(talk_get(talk, "M1"), 9);
    talk_fault(talk, (struct fault){FAULT_UNPLUG});
    talk->now += SEC(3600);
    ck_assert_int_eq(talk_get(talk, "M1"), _i ? 0 : 9);
    talk_end(talk);
}
END_TEST

START_TEST(half_a_request_is_kept_or_dropped)
{
    struct talk *talk = talk_begin("smart", _i ? "frame_gap=off" : "frame_gap=10ms");
    ask(talk, OUTPUTS "00040003");
    ck_assert_str_eq(ask(talk, SEARCH EMPTY), _i ? OUTPUTS CODE(0) : SEARCH CODE(0));
    ck_assert_int_eq(talk_get(talk, "M1"), _i ? -91 : 0);
    talk_end(talk);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("smart model");
    TCase *tests = suite_case(suite, "model");
    tcase_add_loop_test(tests, a_request_has_its_reply_and_its_effect, 0, COUNT_OF(cases));
    tcase_add_loop_test(tests, an_input_reads_as_it_is_configured, 0, COUNT_OF(readings));
    tcase_add_loop_test(tests, a_reset_or_a_supply_dip_loses_the_configuration, 0, 2);
    tcase_add_loop_test(tests, motors_outlast_the_host_unless_an_option_says_otherwise, 0, 3);
    tcase_add_loop_test(tests, half_a_request_is_kept_or_dropped, 0, 2);
    return suite;
}
