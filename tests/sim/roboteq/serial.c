/* The simulated Roboteq's serial side: instructions, input modes, resets and the watchdog. */
#include "base/memory.h"
#include "base/text.h"
#include "sim/talk.h"
#include "support/random.h"

#define TEN_CRS "\r\r\r\r\r\r\r\r\r\r"
#define BANNER "RoboteQ  v1.9b 05/27/07\rs\rRoboEnc  v1.7  02/01/05\r13\r"
#define ASSERT_REPLY(talk, text, reply) ck_assert_str_eq(talk_text(talk, text), text reply)

/* Settings, then instructions in turn with what must follow the echo of each. */
static const char *const dialogues[][12] = {
    {"", "!A3f\r", "+\r", "!A 3F\r", "-\r", "!A80\r", "-\r", "X\r", "-\r", "\r", ""},
    {"", "!\r", "-\r", "?\r", "-\r", "^\r", "-\r", "!A10!A10!A10!A10!A10\r", "-\r"},
    {"supply=27500,internal=14250,temp1=25,temp2=152", "?e\r", "80\r80\r", "?M\r", "99\r08\r"},
    {"analog1=0,analog2=5000,analog4=3000", "?p\r", "81\r7F\r", "?r\r", "00\r19\r"},
    {"amps1=5000", "?a\r", "0A\r00\r", "^8A\r", "68\r+\r", "!D\r", "-\r"},
    {"model=ax500,amps1=5000", "?a\r", "28\r00\r", "^8A\r", "01\r+\r", "?q0\r", "-\r"},
    {"model=ax1500,amps1=5000", "?a\r", "14\r00\r", "^8A\r", "22\r+\r"},
    {"model=ax2850,amps1=5000", "?a\r", "05\r00\r", "^8a\r", "24\r+\r", "!D\r", "+\r"},
    {"model=ax2550,encoder=0,output_d=0", "^8A\r", "04\r+\r", "!D\r", "-\r", "*84\r", "-\r"},
    {"firmware=1.7", "^8A\r", "-\r", "^80 00\r", "-\r", "?r\r", "-\r", "*84\r", "13\r+\r"},
    {"firmware=1.6", "*84\r", "-\r", "$84\r", "13\r+\r", "!Q7\r", "-\r"},
    {"firmware=1.7,encoder=0,absent_is_silent=1", "^8A\r", "", "?z\r", "", "?x\r", "-\r"},
    {"C1=2147483647,C2=1", "?q2\r", "80000000\r", "?q5\r", "1\r", "?q1\r", "0\r", "?q3\r", "-\r"},
    {"C1=-1,C2=-128,limit2=1", "?q0\r", "F\r", "?Q1\r", "80\r", "?d\r", "01\r7F\r", "?w\r", "0D\r"},
    {"", "*8A 01\r", "+\r", "!Q5\r", "+\r", "*92\r", "01\r+\r", "?q1\r", "100\r"},
    {"C1=9", "*8B 01\r", "+\r", "?q0\r", "09\r", "!Q8\r", "+\r", "*9D\r", "09\r+\r"},
    {"C1=-24", "*A5 02\r", "+\r", "?d\r", "06\r00\r", "*A5 08\r", "-\r", "*A2 40\r", "-\r"},
    {"C1=-24,divider=2,divider_linear=1", "?d\r", "08\r00\r"},
    {"register_plus=0", "*A8\r", "7F\r", "*A4 10\r", "+\r", "*A4\r", "7F\r", "*84 00\r", "-\r"},
    {"", "^00 04\r", "-\r", "^01 07\r", "-\r", "^05\r", "-\r", "^03 06\r", "-\r", "^89 00\r",
     "-\r"},
    {"unwritten_rejected=1", "^07\r", "-\r", "^07 00\r", "+\r", "^07\r", "00\r+\r"},
    {"detail_addresses=1,stored_gain1=5", "^07\r", "-\r", "^09\r", "00\r+\r", "^83\r", "05\r+\r"},
    {"gains_by_channel=1,stored_gain1=5", "^83\r", "05\r+\r", "^86\r", "05\r+\r"},
    {"supply=44000,temp1=90", "^89\r", "01\r+\r", "^8B\r", "34\r+\r", "^8C\r", "69\r+\r"},
    {"switches=1,estop_pin=0,internal=9000", "^89\r", "84\r+\r", "?i\r", "00\r00\r00\r"},
    {"estop_pin=0,switches=64", "^89\r", "08\r+\r"},
    {"bare_cr_rejected=1,above_7f=clamped", "\r", "-\r", "!A80\r", "+\r"},
    {"", "\n!C\r", "-\r", "%rrrrr\r", "-\r", "!A1", "", "0\r", "+\r"},
    {"line_feed=ends_line,line_timeout=50ms", "!C\n", "+\r", "!A1", "", "0\r", "-\r"},
    {"stray_lines=1", "!C\r", "+\rOK\r", "!c\r", "+\r\r"},
};

static struct talk *in_mode(int input_mode, const char *settings)
{
    char all[160];

    text_format(all, sizeof all, "input_mode=%d,%s", input_mode, settings);
    return talk_begin("roboteq", all);
}

START_TEST(instructions_get_the_reply_that_the_settings_call_for)
{
    struct talk *talk = in_mode(1, dialogues[_i][0]);

    for (const char *const *step = dialogues[_i] + 1; *step; step += 2) {
        ck_assert_mem_eq(talk_text(talk, step[0]), step[0], strlen(step[0]));
        ck_assert_str_eq(talk->heard + strlen(step[0]), step[1]);
    }
    talk_end(talk);
}

START_TEST(a_new_unit_streams_its_log_and_obeys_nothing)
{
    struct talk *talk = talk_begin("roboteq", NULL);

    ck_assert_str_eq(talk_for(talk, "!A7F\r", 5, MSEC(224)), ":000000000000000099997"
                                                             "06C00\r");
    ASSERT_VALUE(talk, "M1", 0);
    talk_end(talk);
}

START_TEST(ten_carriage_returns_enter_serial_mode_with_the_watchdog)
{
    struct talk *talk = in_mode(_i ? 3 : 0, "");

    ck_assert(!strstr(talk_text(talk, "\r\r\r\r\r\r\r\r\rx\r"), "OK"));
    talk_text(talk, "x" TEN_CRS);
    ck_assert_str_eq(talk->heard + talk->size - 3, "OK\r");
    talk_text(talk, "^00\r");
    ck_assert_str_eq(talk->heard, _i ? "^00\r03\r+\r" : "^00\r00\r+\r");
    ck_assert_str_eq(talk_wait(talk, MSEC(2500)), "WW");
    talk_end(talk);
}

START_TEST(mode_1_stays_without_a_watchdog)
{
    struct talk *talk = in_mode(1, "");

    talk_text(talk, TEN_CRS "!A10\r");
    ck_assert_str_eq(talk_wait(talk, SEC(5)), "");
    ASSERT_VALUE(talk, "M1", 16);
    talk_end(talk);
}

START_TEST(any_byte_feeds_the_watchdog)
{
    struct talk *talk = in_mode(2, "");

    talk_text(talk, "!A10\r");
    for (int i = 0; i < 3; i++)
        ck_assert_str_eq(talk_for(talk, "", 1, MSEC(900)), "");
    ASSERT_VALUE(talk, "M1", 16);
    ck_assert_str_eq(talk_wait(talk, MSEC(110)), "W");
    ASSERT_VALUE(talk, "M1", 0);
    talk_end(talk);
}

START_TEST(what_follows_a_time_out_depends_on_the_options)
{
    struct talk *talk =
        in_mode(2, _i ? "watchdog_resumes=1,watchdog_clears_outputs=1,w_in_reply=1" : "");

    talk_text(talk, "!A10\r!C\r*A9 00\r");
    talk_wait(talk, SEC(1));
    ck_assert_str_eq(talk_text(talk, "^00\r"), _i ? "^00\r0W2\r+\r" : "^00\r02\r+\r");
    ASSERT_VALUE(talk, "M1", _i ? 16 : 0);
    ASSERT_VALUE(talk, "out_c", !_i);
    ASSERT_VALUE(talk, "servo2", _i ? 0 : -127);
    talk_end(talk);
}

START_TEST(a_reset_returns_in_the_stored_mode_and_clears_the_emergency_stop)
{
    struct talk *talk = in_mode(1, "faults=128,C1=7");

    talk_text(talk, "^00 00\r");
    ASSERT_REPLY(talk, "%rrrrrr\r", "");
    ck_assert_str_eq(talk_text(talk, "!C\r"), "");
    ck_assert_mem_eq(talk_wait(talk, MSEC(500)), BANNER ":", sizeof BANNER);
    ASSERT_VALUE(talk, "faults", 0);
    ASSERT_VALUE(talk, "C1", 0);
    ASSERT_VALUE(talk, "flash_writes", 1);
    talk_end(talk);
}

START_TEST(a_reset_may_need_less)
{
    struct talk *talk = in_mode(1, "reset_needs_cr=0,reset_takes_five=1");

    talk_text(talk, "%rrrrr");
    ASSERT_VALUE(talk, "resets", 1);
    talk_end(talk);
}

START_TEST(a_reset_loop_repeats_the_banner)
{
    struct talk *talk = in_mode(1, "reset_loop=100ms");

    ck_assert_str_eq(talk_wait(talk, MSEC(1400)), BANNER "OK\r" BANNER "OK\r");
    talk_end(talk);
}

START_TEST(a_capital_z_after_the_banner_enters_the_loader)
{
    struct talk *talk = in_mode(1, "cold_start=1");

    talk_wait(talk, _i ? MSEC(600) : MSEC(700));
    talk_text(talk, "?Z\r");
    ASSERT_VALUE(talk, "loader_entries", _i);
    ck_assert_str_eq(talk_text(talk, "?q0\r"), _i ? "?q0\r-\r" : "?q0\r0\r");
    talk_end(talk);
}

START_TEST(an_unsafe_register_crashes_the_encoder_module_until_a_reset)
{
    struct talk *talk = in_mode(1, "model=ax2550");

    talk_text(talk, _i ? "*A8 00\r" : "*10\r");
    ASSERT_VALUE(talk, "encoder_crashes", 1);
    ASSERT_REPLY(talk, "?q0\r", "-\r");
    talk_fault(talk, (struct fault){FAULT_RESET});
    talk_wait(talk, SEC(1));
    ASSERT_REPLY(talk, "?q0\r", "0\r");
    talk_end(talk);
}

START_TEST(stored_parameters_wait_to_be_applied)
{
    struct talk *talk = in_mode(1, _i ? "apply_ok=1,apply_loads_gains=0" : "");

    talk_text(talk, "^01 46\r^11 03\r");
    ASSERT_VALUE(talk, "loop1", 0);
    ASSERT_REPLY(talk, "^FF\r", "");
    ck_assert_str_eq(talk_wait(talk, MSEC(60)), _i ? "+\rOK\r" : "+\r");
    ASSERT_VALUE(talk, "loop1", 5);
    ASSERT_VALUE(talk, "loop2", 2);
    ASSERT_VALUE(talk, "gain1", _i ? 16 : 3);
    talk_end(talk);
}

START_TEST(half_duplex_loses_what_comes_during_a_reply)
{
    struct talk *talk = in_mode(1, _i ? "half_duplex=1" : "");

    talk_text(talk, "?e\r!C\r");
    ASSERT_VALUE(talk, "out_c", !_i);
    ASSERT_VALUE(talk, "overlaps", 3);
    talk_end(talk);
}

START_TEST(gaps_between_commands_are_measured_for_each_motor)
{
    struct talk *talk = in_mode(1, "");

    talk_for(talk, "!A01\r", 5, MSEC(30));
    talk_for(talk, "!A02\r", 5, MSEC(10));
    talk_for(talk, "!B03\r", 5, MSEC(10));
    talk_for(talk, "!a04\r", 5, MSEC(10));
    ASSERT_VALUE(talk, "M1_commands", 3);
    ASSERT_VALUE(talk, "M1_min_gap", MSEC(20));
    ASSERT_VALUE(talk, "M2_min_gap", NEVER);
    ck_assert_int_eq(talk_get(talk, "min_instruction_gap") / 100, 47);
    talk_end(talk);
}

START_TEST(random_instructions_leave_it_responsive)
{
    static const char characters[] = "!!??^^**  \r\r\r\r0123456789AABCDFQZ\xff\n";
    struct random random = random_seeded(1);
    struct talk *talk = in_mode(1, "");

    for (int i = 0; i < 100000; i++)
        talk_for(talk, &characters[random_below(&random, sizeof characters)], 1, MSEC(5));
    talk_for(talk, "\r", 1, SEC(1));
    ASSERT_REPLY(talk, "!c\r", "+\r");
    talk_end(talk);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboteq serial");
    TCase *tcase = suite_case(suite, "serial");

    tcase_add_loop_test(tcase, instructions_get_the_reply_that_the_settings_call_for, 0,
                        COUNT_OF(dialogues));
    tcase_add_test(tcase, a_new_unit_streams_its_log_and_obeys_nothing);
    tcase_add_loop_test(tcase, ten_carriage_returns_enter_serial_mode_with_the_watchdog, 0, 2);
    tcase_add_test(tcase, mode_1_stays_without_a_watchdog);
    tcase_add_test(tcase, any_byte_feeds_the_watchdog);
    tcase_add_loop_test(tcase, what_follows_a_time_out_depends_on_the_options, 0, 2);
    tcase_add_test(tcase, a_reset_returns_in_the_stored_mode_and_clears_the_emergency_stop);
    tcase_add_test(tcase, a_reset_may_need_less);
    tcase_add_test(tcase, a_reset_loop_repeats_the_banner);
    tcase_add_loop_test(tcase, a_capital_z_after_the_banner_enters_the_loader, 0, 2);
    tcase_add_loop_test(tcase, an_unsafe_register_crashes_the_encoder_module_until_a_reset, 0, 2);
    tcase_add_loop_test(tcase, stored_parameters_wait_to_be_applied, 0, 2);
    tcase_add_loop_test(tcase, half_duplex_loses_what_comes_during_a_reply, 0, 2);
    tcase_add_test(tcase, gaps_between_commands_are_measured_for_each_motor);
    tcase_add_test(tcase, random_instructions_leave_it_responsive);
    return suite;
}
