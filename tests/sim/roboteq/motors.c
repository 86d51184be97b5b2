/* The simulated Roboteq's motors, in every mode. */
#include "base/memory.h"
#include "base/text.h"
#include "sim/talk.h"

static struct talk *in_serial_mode(const char *settings)
{
    char all[160];

    text_format(all, sizeof all, "input_mode=1,%s", settings);
    return talk_begin("roboteq", all);
}

/* What is observed three seconds after some instructions, give or take `slack`. */
static const struct {
    const char *settings, *instructions, *observed;
    int value, slack;
} outcomes[] = {
    {"", "!a40\r", "drive1", -64},
    {"", "!a40\r", "speed1", -64},
    {"counts_per_second=1000", "!B7F\r", "C2", 2950, 50},
    {"push1=-100", "", "C1", -306, 3},
    {"C1=2147483647,push1=100", "", "C1", INT32_MIN + 305, 3},
    {"faults=32", "!A7F\r", "travel1", 0},
    {"switches=3,estop_pin=0", "!A10\r", "drive1", -16},
    {"switches=4", "!B10\r", "out_c", 1},
    {"switches=8,feedback1=broken", "!A7F\r", "faults", 64},
    {"above_7f=masked", "!A85\r", "drive1", 5},
    {"shapes_serial=1", "!A10\r", "drive1", 0},
    {"shapes_serial=1,dead_band=0,curve1=1", "!A40\r", "drive1", 32},

    {"motor_mode=1", "!A70\r!B20\r", "drive1", 127},
    {"motor_mode=1", "!A70\r!B20\r", "drive2", 80},
    {"motor_mode=1", "!A00\r!B20\r", "drive2", -32},
    {"motor_mode=1,steering_reversed=1,mixing_halves=1", "!A70\r!B20\r", "drive1", 40},

    {"motor_mode=196,counts_per_second=58364", "!A40\r", "drive1", 32},
    {"motor_mode=197,push2=-5000", "!A40\r", "speed2", 64},
    {"motor_mode=196,feedback1=reversed", "!A01\r", "drive1", 127},
    {"motor_mode=4", "!a40\r", "analog1", 1240, 20},
    {"motor_mode=4,feedback1=broken", "!A01\r", "drive1", 127},

    {"motor_mode=3,analog1=4000", "", "travel1", 0},
    {"motor_mode=3,analog1=4000", "!A00\r", "analog1", 2500, 10},
    {"motor_mode=3,analog1=4000", "!A4C\r", "travel1", 0},
    {"motor_mode=2", "!b7F\r", "analog2", 0, 10},
    {"motor_mode=2", "!A20\r", "drive1", 32},
    {"motor_mode=3,feedback1=broken", "!A10\r", "drive1", 127},
    {"motor_mode=195,C1=5000", "!A00\r", "C1", 0},
    {"motor_mode=195,C1=5000", "?q0\r!Q7\r!A00\r", "travel1", 0},
    {"motor_mode=195,divider=3", "!A10\r", "C1", 128, 7},
    {"motor_mode=3", "!A40\r^80 00\r", "drive1", 64},
    {"motor_mode=3,mode_change_clears=1", "!A40\r^80 00\r", "drive1", 0},
    {"input_mode=2,motor_mode=3,analog1=4000", "!A4C\r", "analog1", 4000},
    {"input_mode=2,motor_mode=3,analog1=4000,watchdog_centres=1", "!A4C\r", "analog1", 2500, 10},
};

START_TEST(motors_end_up_where_the_mode_takes_them)
{
    struct talk *talk = in_serial_mode(outcomes[_i].settings);

    talk_text(talk, outcomes[_i].instructions);
    talk_wait(talk, SEC(3));
    ck_assert_int_ge(talk_get(talk, outcomes[_i].observed),
                     outcomes[_i].value - outcomes[_i].slack);
    ck_assert_int_le(talk_get(talk, outcomes[_i].observed),
                     outcomes[_i].value + outcomes[_i].slack);
    talk_end(talk);
}

START_TEST(power_ramps_at_the_stored_rate)
{
    struct talk *talk = in_serial_mode("ramp=48");

    talk_for(talk, "!a7F\r", 5, MSEC(1024));
    ASSERT_VALUE(talk, "power1", 64);
    talk_wait(talk, MSEC(1200));
    ck_assert_str_eq(talk_text(talk, "?v\r"), "?v\r7F\r00\r");
    ck_assert_str_eq(talk_text(talk, "?z\r"), "?z\r81\r00\r");
    ck_assert_str_eq(talk_text(talk, "?k\r"), "?k\r81\r00\r");
    talk_end(talk);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboteq motors");
    TCase *tcase = suite_case(suite, "motors");

    tcase_add_loop_test(tcase, motors_end_up_where_the_mode_takes_them, 0, COUNT_OF(outcomes));
    tcase_add_test(tcase, power_ramps_at_the_stored_rate);
    return suite;
}
