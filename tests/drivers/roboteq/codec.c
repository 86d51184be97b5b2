/* The Roboteq's instructions, replies and units, with no link around them. */
#include <stdio.h>

#include "drivers/roboteq/fixture.h"
#include "drivers/roboteq/registers.h"

struct heard {
    struct rq_reply reply;
    enum rq_progress progress;
    int tokens[RQ_BANNER + 1];
};

static struct heard hear(struct rq_instruction instruction, const char *text)
{
    struct rq_scanner scanner = {0};
    struct heard heard = {0};
    for (; *text; text++) {
        enum rq_token token = rq_scan(&scanner, (uint8_t)*text);
        heard.tokens[token]++;
        if (token == RQ_LINE && heard.progress != RQ_DAMAGED)
            heard.progress = rq_parse(&heard.reply, &instruction, scanner.line);
    }
    return heard;
}

#define ASSERT_TEXT(instruction, expected)                                                         \
    do {                                                                                           \
        struct rq_instruction built = instruction;                                                 \
        ck_assert_str_eq(built.text, expected);                                                    \
    } while (0)

START_TEST(the_case_of_a_command_carries_its_meaning)
{
    ASSERT_TEXT(rq_motor_command(0, 5), "!A05");
    ASSERT_TEXT(rq_motor_command(0, -127), "!a7F");
    ASSERT_TEXT(rq_motor_command(1, 0), "!B00");
    ASSERT_TEXT(rq_motor_command(1, -26), "!b1A");
    ASSERT_TEXT(rq_switch_command('d', true), "!D");
    ASSERT_TEXT(rq_switch_command('c', false), "!c");
    ASSERT_TEXT(rq_encoder_command(RQ_LOAD_DESTINATION, 1), "!Q8");
    ASSERT_TEXT(rq_write(RQ_ENCODER, 0xAF, 0xFE), "*AF FE");
}

static const struct {
    const char *digits;
    int32_t count;
} counts[] = {{"0", 0},
              {"7", 7},
              {"8", -8},
              {"08", 8},
              {"F", -1},
              {"800", -2048},
              {"7FFFFFFF", INT32_MAX},
              {"80000000", INT32_MIN},
              {"FFFFFFFE", -2}};

START_TEST(a_count_takes_its_sign_from_the_first_digit)
{
    char text[20];
    snprintf(text, sizeof text, "?q1\r%s\r", counts[_i].digits);
    struct heard heard = hear(rq_counter_query(1), text);
    ck_assert_int_eq(heard.progress, RQ_COMPLETE_IF_QUIET);
    ck_assert_int_eq(heard.reply.values[0], counts[_i].count);
}

START_TEST(each_shape_ends_where_it_should)
{
    ck_assert_int_eq(hear(rq_motor_command(0, 1), "!A01\r").progress, RQ_INCOMPLETE);
    ck_assert_int_eq(hear(rq_motor_command(0, 1), "OK\r\r+\r!A01\r+\r").progress, RQ_COMPLETE);
    ck_assert_int_eq(hear(rq_motor_command(0, 1), "!A01\r-\r").progress, RQ_REFUSED);
    ck_assert_int_eq(hear(rq_query('e'), "?e\r70\r").progress, RQ_INCOMPLETE);
    ck_assert_int_eq(hear(rq_read(RQ_PARAMETERS, 3), "^03\r02\r").progress, RQ_INCOMPLETE);
    ck_assert_int_eq(hear(rq_read(RQ_PARAMETERS, 3), "^03\r02\r+\r").progress, RQ_COMPLETE);
    ck_assert_int_eq(hear(rq_read(RQ_ENCODER, 0xA2), "*A2\r10\r").progress, RQ_COMPLETE_IF_QUIET);
    ck_assert_int_eq(hear(rq_read(RQ_ENCODER, 0xA2), "*A2\r10\r+\r").progress, RQ_COMPLETE);
}

START_TEST(a_reply_of_the_wrong_form_is_damaged)
{
    static const char *const replies[] = {"?E\r70\r6B\r",    "?e\r7\r6B\r", "?e\r700\r6B\r",
                                          "?e\r70\r6b\r",    "?e\r70\r+\r", "?e\r70\r-\r",
                                          "?e\r7\x80\r6B\r", "?e70\r6B\r"};
    for (size_t i = 0; i < COUNT_OF(replies); i++)
        ck_assert_msg(hear(rq_query('e'), replies[i]).progress == RQ_DAMAGED, "reply %zu", i);
    ck_assert_int_eq(hear(rq_query('i'), "?i\r00\r02\r01\r").progress, RQ_DAMAGED);
    ck_assert_int_eq(hear(rq_counter_query(0), "?q0\r123456789\r").progress, RQ_DAMAGED);
    ck_assert_int_eq(hear(rq_counter_query(0), "?q0\r12\r34\r").progress, RQ_DAMAGED);
}

START_TEST(unprompted_output_is_found_at_every_byte_of_a_reply)
{
    static const char reply[] = "?e\r70\r6B\r";
    static const char *const intruders[] = {
        [RQ_WATCHDOG] = "W", [RQ_STREAM] = ":", [RQ_BANNER] = "rOBOTEq"};
    for (int at = 0; at < (int)sizeof reply; at++) {
        for (enum rq_token token = RQ_WATCHDOG; token <= RQ_BANNER; token++) {
            char text[40];
            snprintf(text, sizeof text, "%.*s%s%s", at, reply, intruders[token], reply + at);
            struct heard heard = hear(rq_query('e'), text);
            ck_assert_int_eq(heard.tokens[token], 1);
            if (token == RQ_WATCHDOG)
                ck_assert(heard.progress == RQ_COMPLETE && heard.reply.values[1] == 0x6B);
        }
    }
}

START_TEST(an_endless_line_keeps_its_end)
{
    struct rq_scanner scanner = {0};
    for (int i = 0; i < 1000; i++)
        rq_scan(&scanner, '3');
    for (const char *end = "OK\r"; *end; end++)
        rq_scan(&scanner, (uint8_t)*end);
    ck_assert(rq_line_ends_with_ok(scanner.line));
}

START_TEST(bytes_become_units)
{
    ck_assert_int_eq(rq_supply_millivolts(128), 27500);
    ck_assert_int_eq(rq_internal_millivolts(128), 14250);
    ck_assert_int_eq(rq_analog_millivolts(0x81), 0);
    ck_assert_int_eq(rq_analog_millivolts(0), 2500);
    ck_assert_int_eq(rq_analog_millivolts(0x7F), 5000);
    ck_assert_int_eq(rq_milliamps(RQ_AX500, 9), 1125);
    ck_assert_int_eq(rq_milliamps(RQ_AX2850, 9), 9000);
    ck_assert(rq_milliamps(RQ_UNKNOWN_MODEL, 9) == VALUE_UNKNOWN);
    ck_assert_int_eq(rq_counts_per_second(0x81, 16), -29182);
    ck_assert_int_eq(rq_model_from_register(0x68), RQ_AX3500);
    ck_assert_int_eq(rq_model_from_register(0x03), RQ_UNKNOWN_MODEL);
}

START_TEST(temperature_falls_along_the_thermistors_curve)
{
    static const int points[][2] = {{255, -40}, {248, -40}, {188, 10}, {153, 25}, {134, 33},
                                    {74, 60},   {21, 110},  {9, 145},  {8, 150},  {0, 150}};
    for (size_t i = 0; i < COUNT_OF(points); i++)
        ck_assert_int_eq(rq_celsius(points[i][0]), points[i][1]);
    for (int byte = 1; byte <= 255; byte++)
        ck_assert_int_le(rq_celsius(byte), rq_celsius(byte - 1));
}

static const struct {
    enum rq_space space;
    int address, value;
    const char *meaning; /* NULL for none */
} meanings[] = {
    {RQ_PARAMETERS, 0x00, 2, "serial with watchdog"},
    {RQ_PARAMETERS, 0x01, 0xC5, "mixed; M1 speed by encoder; M2 speed by encoder"},
    {RQ_PARAMETERS, 0x01, 0x06, "separate; M1 speed by analog input; M2 position by analog input"},
    {RQ_PARAMETERS, 0x01, 0x07},
    {RQ_PARAMETERS, 0x02, 0x05, "105000 mA"},
    {RQ_PARAMETERS, 0x02, 0x07},
    {RQ_PARAMETERS, 0x03, 0x30, "2048 ms to full power"},
    {RQ_PARAMETERS, 0x03, 0x05, "85 ms to full power"},
    {RQ_PARAMETERS, 0x04, 0x55,
     "the e-stop pin stops; input E cuts power when low; input F cuts power when low; output C "
     "follows the motors"},
    {RQ_PARAMETERS, 0x06, 6, "46%"},
    {RQ_PARAMETERS, 0x06, 8},
    {RQ_PARAMETERS, 0x0A, 0, "-5.25%"},
    {RQ_PARAMETERS, 0x82, 20, "gain 2.5"},
    {RQ_PARAMETERS, 0x88, 255, "15625 Hz"},
    {RQ_PARAMETERS, 0x89, 0x22, "overheating, short_circuit"},
    {RQ_PARAMETERS, 0x8A, 0x24, "AX2550, encoder module"},
    {RQ_ENCODER, 0x85, 0x0A, "closed: 1, 3"},
    {RQ_ENCODER, 0x9D, 0xFE, "-2"},
    {RQ_ENCODER, 0xA4, 51, "1000 mV"},
    {RQ_ENCODER, 0xA8, 0x7F, "1500 us"},
};

START_TEST(values_are_put_into_words)
{
    const struct rq_register *entry = rq_registers(meanings[_i].space);
    while (entry->address != meanings[_i].address)
        entry++;
    struct rq_decoding decoding = {meanings[_i].value, RQ_AX2550};
    ck_assert_pstr_eq(rq_decode(entry, &decoding) ? decoding.text : NULL, meanings[_i].meaning);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboteq codec");
    TCase *tcase = suite_case(suite, "codec");
    tcase_add_test(tcase, the_case_of_a_command_carries_its_meaning);
    ADD_LOOP(tcase, a_count_takes_its_sign_from_the_first_digit, counts);
    tcase_add_test(tcase, each_shape_ends_where_it_should);
    tcase_add_test(tcase, a_reply_of_the_wrong_form_is_damaged);
    tcase_add_test(tcase, unprompted_output_is_found_at_every_byte_of_a_reply);
    tcase_add_test(tcase, an_endless_line_keeps_its_end);
    tcase_add_test(tcase, bytes_become_units);
    tcase_add_test(tcase, temperature_falls_along_the_thermistors_curve);
    ADD_LOOP(tcase, values_are_put_into_words, meanings);
    return suite;
}
