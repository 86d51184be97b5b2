/* The Smart Controller's frames. */
#include "drivers/smart/codec.h"

#include "support/suite.h"

static struct smart_frame reply_of(const uint8_t *payload, uint8_t size)
{
    struct smart_frame reply = smart_request(SMART_GET_INPUTS);
    reply.bytes[7] = size;
    smart_collect(&reply, payload, size);
    return reply;
}

#define REPLY(...) reply_of((const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

START_TEST(a_frame_ends_by_its_length_and_not_at_start_bytes_within)
{
    struct smart_frame whole = REPLY(0x5a, 0xa5, 0x5a, 0xa5), reply = {0};
    for (size_t i = 0; i < whole.size; i++) {
        ck_assert_int_eq(smart_progress(&reply), SMART_PARTIAL);
        smart_collect(&reply, &whole.bytes[i], 1);
    }
    ck_assert_int_eq(smart_progress(&reply), SMART_WHOLE);
    for (int i = 0; i < 100; i++) {
        smart_collect(&reply, whole.bytes, 1);
        ck_assert_int_eq(smart_progress(&reply), SMART_DAMAGED);
    }
}

START_TEST(a_wrong_start_or_length_is_damage_at_once)
{
    ck_assert_int_eq(smart_progress(&(struct smart_frame){{0xa5}, 1}), SMART_DAMAGED);
    ck_assert_int_eq(smart_progress(&(struct smart_frame){{0x5a, 0xa5, [6] = 1}, 8}),
                     SMART_DAMAGED);
}

START_TEST(input_records_go_by_their_numbers_which_must_be_complete)
{
    struct smart_inputs inputs;
    struct smart_frame reply = REPLY(3, 11, 1, 2, 1, 10, 0, 7, 2, 11, 0, 0, 0, 11, 255, 255);
    ck_assert(smart_read_inputs(&reply, &inputs));
    ck_assert(inputs.values[3] == 258 && inputs.kinds[1] == 10 && inputs.supply == -1);
    for (uint8_t number = 0; number < 6; number++) {
        reply.bytes[SMART_HEADER_SIZE] = number;
        ck_assert(smart_read_inputs(&reply, &inputs) == (number == 3));
    }
    reply = REPLY(0, 11, 0, 0);
    ck_assert(!smart_read_inputs(&reply, &inputs));
}

START_TEST(the_button_is_found_among_any_number)
{
    int pressed;
    struct smart_frame reply = REPLY(1, 0, 0, 1);
    ck_assert(smart_read_button(&reply, &pressed) && pressed == 1);
    reply = REPLY(0, 2);
    ck_assert(!smart_read_button(&reply, &pressed));
    reply = REPLY(1);
    ck_assert(!smart_read_button(&reply, &pressed));
}

START_TEST(a_firmware_letter_stays_text)
{
    struct smart_info info;
    struct smart_frame reply = REPLY(1, 255, 255, 255, 0x1b, 4, 2);
    ck_assert(smart_read_info(&reply, &info));
    ck_assert_str_eq(info.firmware, "255.65535.?");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("smart codec");
    TCase *tests = suite_case(suite, "codec");
    tcase_add_test(tests, a_frame_ends_by_its_length_and_not_at_start_bytes_within);
    tcase_add_test(tests, a_wrong_start_or_length_is_damage_at_once);
    tcase_add_test(tests, input_records_go_by_their_numbers_which_must_be_complete);
    tcase_add_test(tests, the_button_is_found_among_any_number);
    tcase_add_test(tests, a_firmware_letter_stays_text);
    return suite;
}
