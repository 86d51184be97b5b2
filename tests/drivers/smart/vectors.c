/* Every recorded line is produced or parsed by the codec. */
#include "support/vectors.h"

#include <string.h>

#include "drivers/smart/codec.h"
#include "support/suite.h"

static struct vectors vectors;
static size_t lines_used;

static void produces(const char *name, struct smart_frame frame)
{
    const struct vector *vector = vector_named(name, "host>dev");
    ck_assert_msg(frame.size == vector->size && memcmp(frame.bytes, vector->bytes, frame.size) == 0,
                  "%s", name);
    lines_used++;
}

static struct smart_frame parsed(const char *name, uint32_t command)
{
    const struct vector *vector = vector_named(name, NULL);
    struct smart_frame frame = {0};
    smart_collect(&frame, vector->bytes, vector->size);
    ck_assert_int_eq(smart_progress(&frame), SMART_WHOLE);
    ck_assert_uint_eq(smart_command(&frame), command);
    lines_used++;
    return frame;
}

static struct smart_frame motors(int first, int last, int speed)
{
    struct smart_frame frame = smart_request(SMART_SET_OUTPUTS);
    for (int motor = first; motor <= last; motor++)
        smart_add_motor(&frame, motor - 1, speed);
    return frame;
}

static struct smart_frame inputs(int first, int last, uint8_t kind, uint16_t threshold)
{
    struct smart_input_config config = {kind, threshold};
    struct smart_frame frame = smart_request(smart_config_command(config));
    for (int input = first; input <= last; input++)
        smart_add_config(&frame, input - 1, config);
    return frame;
}

static void check_requests(void)
{
    produces("get_info", smart_request(SMART_GET_INFO));
    produces("get_inputs", smart_request(SMART_GET_INPUTS));
    produces("m1_stop", motors(1, 1, 0));
    produces("m1_127", motors(1, 1, 127));
    produces("m1_minus128", motors(1, 1, -128));
    produces("m2_64", motors(2, 2, 64));
    produces("m2_minus127", motors(2, 2, -127));
    produces("m1_minus100_zero_high", motors(1, 1, (uint8_t)-100));
    produces("both_stop", motors(1, 2, 0));
    produces("i1_ohm", inputs(1, 1, SMART_RESISTANCE, 0));
    produces("i4_volt", inputs(4, 4, SMART_VOLTAGE, 0));
    produces("all_ohm", inputs(1, 4, SMART_RESISTANCE, 0));
    produces("i1_ohm_le_2000", inputs(1, 1, SMART_RESISTANCE_UP_TO, 2000));
    produces("i3_volt_le_4500", inputs(3, 3, SMART_VOLTAGE_UP_TO, 4500));
    produces("test_mode_on", smart_test_mode_request(true));
    produces("test_mode_off", smart_test_mode_request(false));
    struct smart_frame leds = smart_request(SMART_SET_LEDS);
    for (int led = 0; led < SMART_LEDS; led++)
        smart_add_led(&leds, led, led == 0);
    produces("led_blue", leds);
}

static int status_of(const char *name, uint32_t command)
{
    struct smart_frame frame = parsed(name, command);
    return smart_status(&frame);
}

static void check_replies(void)
{
    struct smart_info info;
    struct smart_frame frame = parsed("info_reply", SMART_GET_INFO);
    ck_assert(smart_read_info(&frame, &info) && info.hardware == 1);
    ck_assert_str_eq(info.firmware, "1.63.R");
    struct smart_inputs got;
    frame = parsed("inputs_mixed", SMART_GET_INPUTS);
    ck_assert(smart_read_inputs(&frame, &got) && got.supply == 8700);
    static const uint16_t values[] = {65535, 0, 1500, 3300};
    ck_assert(memcmp(got.values, values, sizeof values) == 0);
    ck_assert(got.kinds[2] == SMART_RESISTANCE && got.kinds[3] == SMART_VOLTAGE);
    ck_assert_int_eq(status_of("outputs_ok", SMART_SET_OUTPUTS), 0);
    ck_assert_int_eq(status_of("outputs_error5", SMART_SET_OUTPUTS), 5);
    ck_assert_int_eq(status_of("config_ok", SMART_CONFIGURE), 0);
    ck_assert_int_eq(status_of("led_ok", SMART_SET_LEDS), 0);
}

START_TEST(every_line_is_produced_or_parsed)
{
    check_requests();
    check_replies();
    ck_assert_uint_eq(lines_used, vectors.count);
}

Suite *test_suite(void)
{
    vectors = vectors_load("smart.txt");
    Suite *suite = suite_create("smart vectors");
    tcase_add_test(suite_case(suite, "vectors"), every_line_is_produced_or_parsed);
    return suite;
}
