/* The simulated Smart Controller against the bytes of other people's clients. */
#include "support/vectors.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "sim/talk.h"

#define READINGS "I2=1,I3_ohm=1500,I4_mv=3300,supply=8700"

/* Vectors by name: one to send first, the request, and its reply where one was recorded. */
static const struct {
    const char *settings, *first, *request, *reply, *name;
    int64_t value;
} cases[] = {
    {NULL, NULL, "get_info", "info_reply", "requests", 1},
    {READINGS, "i4_volt", "get_inputs", "inputs_mixed", "I4_mode", 0x0A},
    {NULL, "m1_127", "m1_stop", "outputs_ok", "M1", 0},
    {NULL, NULL, "m1_127", "outputs_ok", "M1", 127},
    {NULL, NULL, "m1_minus128", "outputs_ok", "M1", -128},
    {NULL, NULL, "m2_64", "outputs_ok", "M2", 64},
    {NULL, NULL, "m2_minus127", "outputs_ok", "M2", -127},
    {NULL, NULL, "m1_minus100_zero_high", "outputs_ok", "M1", -100},
    {NULL, "m2_64", "both_stop", "outputs_ok", "M2", 0},
    {"error_count=1", NULL, "m2_64", "outputs_error5", "M2", 0},
    {"power_up_mode=voltage", NULL, "i1_ohm", "config_ok", "I1_mode", 0x0B},
    {"power_up_mode=voltage", NULL, "all_ohm", "config_ok", "I4_mode", 0x0B},
    {NULL, NULL, "i1_ohm_le_2000", NULL, "I1_threshold", 2000},
    {NULL, NULL, "i3_volt_le_4500", NULL, "I3_mode", 0x0D},
    {NULL, NULL, "test_mode_on", "test_mode_off", "test_mode", 1},
    {NULL, "test_mode_on", "test_mode_off", "test_mode_off", "test_mode", 0},
    {NULL, "test_mode_on", "led_blue", "led_ok", "led_blue", 1},
};

static void send_vector(struct talk *talk, const char *name)
{
    const struct vector *request = vector_named(name, "host>dev");
    talk_for(talk, request->bytes, request->size, MSEC(20));
}

START_TEST(a_recorded_request_has_the_recorded_reply)
{
    struct talk *talk = talk_begin("smart", cases[_i].settings);
    if (cases[_i].first)
        send_vector(talk, cases[_i].first);
    send_vector(talk, cases[_i].request);
    if (cases[_i].reply) {
        const struct vector *reply = vector_named(cases[_i].reply, NULL);
        ck_assert_uint_eq(talk->size, reply->size);
        ck_assert_mem_eq(talk->heard, reply->bytes, reply->size);
    }
    ck_assert_int_eq(talk_get(talk, cases[_i].name), cases[_i].value);
    talk_end(talk);
}
END_TEST

static bool is_used(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *names[] = {cases[i].request, cases[i].reply, NULL};
        if (text_find(names, name) >= 0 || (cases[i].first && strcmp(cases[i].first, name) == 0))
            return true;
    }
    return false;
}

START_TEST(no_vector_is_left_out)
{
    struct vectors vectors = vectors_load("smart.txt");
    for (size_t i = 0; i < vectors.count; i++)
        ck_assert_msg(is_used(vectors.items[i].name), "%s is not tested", vectors.items[i].name);
}
END_TEST

Suite *test_suite(void)
{
    vectors_load("smart.txt");
    Suite *suite = suite_create("smart model vectors");
    TCase *tests = suite_case(suite, "vectors");
    tcase_add_loop_test(tests, a_recorded_request_has_the_recorded_reply, 0, COUNT_OF(cases));
    tcase_add_test(tests, no_vector_is_left_out);
    return suite;
}
