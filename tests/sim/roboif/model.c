/* The simulated ROBO Interface and Intelligent Interface. */
#include "base/memory.h"
#include "sim/talk.h"

#define ACTIVATE "a1 66 74 2d 52 6f 62 6f 2d 4f 4e 2d 56 31"
#define ACTIVATED "5e 04 00 4b 01"
#define FIRMWARE "fe 04 00 4b 01"
#define IDLE_EXTENSIONS " 0 0 0 0 0 0 0 0 0 0 0 0"
#define M1_ON "f2 01 3f 0 0" IDLE_EXTENSIONS
#define ASSERT_REPLY(talk, request, reply) ck_assert_str_eq(talk_hex(talk, request), reply)

static struct talk *activated(const char *settings)
{
    struct talk *talk = talk_begin("roboif", settings);

    ASSERT_REPLY(talk, ACTIVATE, ACTIVATED);
    return talk;
}

/* Settings, a request after the activation, and its reply. */
static const char *const replies[][3] = {
    {"serial=258", "f0 02", "fd 01 00 00 00 01 00 00 00 02 01 00 00 01"},
    {"serial=258,unique_serial_in_use=1,serial_extra=1", "f0 02",
     "fd 02 01 00 00 01 00 00 00 02 01 00 00 02 00"},
    {"", "f0 10",
     "00 00 08 ff ff 09 00 00 0a ff ff 0b 00 00 05 ff ff 05 00 20 00 ff 2b 00 00 04 00 ff 1f 00"},
    {"I8=1,AX=513,A2=2570,ir_key=3,ir_code=2,D1_near=1", "81 0 0 0 0", "80 01 00 00 01 42 53"},
    {"AZ=20,D2=256,supply=9000", "82 0 0 0 0", "00 00 00 00 00 00 02 00 00 4f 50 00 00"},
    {"D1=7,distance_needs_mode=1,supply=0", "82 0 0 0 0", "00 00 00 00 00 00 00 00 00 00 00 00 00"},
    {"short_exchanges=undefined", "81 0 0 0 0", ""},
    {"I1=1,AY=700", "c1 0 c9 0", "01 01 02 bc"},
    {"extensions=1,ext1.I2=1", "c2 0 0", "00 02"},
    {"ext1.I2=1", "c2 0 0", "00 00"},
    {"absent_high=1", "c2 0 0", "00 ff"},
    {"AX=1,AY=2,stale_analog=1", "c9 0 c9 0 c5 0", "00 00 01 00 00 02 00 00 02"},
    {"", ACTIVATE, ACTIVATED},
    {"second_activation=0", ACTIVATE, ""},
    {"", "a2 f0 01", "5d"},
    {"", "00 f0 01", FIRMWARE},
    {"undefined_code=answered", "00", "ff"},
    {"undefined_code=deactivates", "00 f0 01", ""},
    {"distance_command=0", "f1 01 01 14 14 64 0 64 0 3 3", ""},
    {"", "fb 01 7f 51 01 fb 81", "fe ff 7e 01 00 2d 00 01 02 01"},
    {"", "f8 f4 00 f4 03 f5 03 f9 00", "ec f4 f4 ff f4"},
    {"ram=A,damaged=ram", "f4 02", "fb"},
    {"ram=A,delete_fails=1", "f5 02 f4 02", "fe 01"},
    {"flash2=A", "f4 01 f0 03 f8 f0 03", "01 fc 01 01 01 fc 00 00"},
    {"flash1=A,ram=B,short_failed_name=1", "f4 00 fa 02 fa 03", "01 f3 fc"},
    {"running=ram", "c1 0", ""},
    {"running=ram,while_running=answered", "c1 0", "00"},
    {"running=ram,while_running=undefined", "c1 f8", "01"},
};

START_TEST(requests_get_the_reply_that_the_settings_call_for)
{
    struct talk *talk = activated(replies[_i][0]);

    ASSERT_REPLY(talk, replies[_i][1], replies[_i][2]);
    talk_end(talk);
}

START_TEST(only_the_whole_activation_opens_the_port)
{
    struct talk *talk = talk_begin("roboif", NULL);

    ASSERT_REPLY(talk, M1_ON, "");
    ASSERT_VALUE(talk, "M1", 0);
    ASSERT_REPLY(talk, "a1 66 74 " ACTIVATE, ACTIVATED);
    talk_fault(talk, (struct fault){FAULT_RESET});
    ASSERT_REPLY(talk, "f0 01", "");
    talk_end(talk);
}

START_TEST(outputs_drop_after_300_ms_and_return_with_the_next_exchange)
{
    struct talk *talk = activated(NULL);

    talk_hex(talk, M1_ON);
    talk_wait(talk, MSEC(240));
    ASSERT_VALUE(talk, "M1", 8);
    talk_wait(talk, MSEC(10));
    ASSERT_VALUE(talk, "M1", 0);
    ASSERT_VALUE(talk, "watchdog_expiries", 1);
    talk_hex(talk, M1_ON);
    ASSERT_VALUE(talk, "M1", 8);
    talk_end(talk);
}

static const struct {
    const char *settings, *request;
    int repeats, m1;
} survivals[] = {
    {"", "f0 01", 8, 0},
    {"queries_keep_alive=1", "f0 01", 8, 8},
    {"watchdog=off", "00", 30, 8},
    {"", "f0 28", 1, 0},
    {"", "a2", 1, 8},
    {"deactivation_stops=1", "a2", 1, 0},
};

START_TEST(a_motor_outlasts_only_what_the_settings_allow)
{
    struct talk *talk = activated(survivals[_i].settings);

    talk_hex(talk, M1_ON);
    for (int i = 0; i < survivals[_i].repeats; i++)
        talk_hex(talk, survivals[_i].request);
    ASSERT_VALUE(talk, "M1", survivals[_i].m1);
    talk_end(talk);
}

static const char *const pauses[][2] = {
    {"", FIRMWARE " " FIRMWARE},
    {"pause_drops_request=1", FIRMWARE},
    {"pause_deactivates=1", ""},
};

START_TEST(a_pause_may_end_the_half_request_or_the_activation)
{
    struct talk *talk = activated(pauses[_i][0]);

    talk_hex(talk, "f0");
    talk_wait(talk, MSEC(400));
    ASSERT_REPLY(talk, "01 f0 01", pauses[_i][1]);
    talk_end(talk);
}

START_TEST(a_lost_code_byte_turns_an_exchange_into_a_delete)
{
    struct talk *talk = activated("flash1=Crane");

    talk_fault(talk, (struct fault){FAULT_LOSE, TO_CONTROLLER});
    ASSERT_REPLY(talk, "f2 f5 0 0 0" IDLE_EXTENSIONS, "");
    ASSERT_VALUE(talk, "deletes", 1);
    ASSERT_VALUE(talk, "bytes_while_busy", 14);
    ck_assert_str_eq(talk_wait(talk, MSEC(9900)), "");
    ck_assert_str_eq(talk_wait(talk, MSEC(100)), "\x01");
    ASSERT_REPLY(talk, "f4 00", "f4");
    talk_end(talk);
}

START_TEST(a_short_exchange_may_stop_the_extensions)
{
    struct talk *talk = activated(_i ? "extensions=1,short_stops_extensions=1" : "extensions=1");

    talk_hex(talk, "f2 0 0 0 0 04 80 0 0 04 0 0 0 0 0 0 0");
    ASSERT_VALUE(talk, "ext1.O3", 3);
    ASSERT_VALUE(talk, "ext2.O3", 0);
    talk_hex(talk, "82 02 08 0 0");
    ASSERT_VALUE(talk, "M1", -2);
    ASSERT_VALUE(talk, "ext1.O3", _i ? 0 : 3);
    talk_end(talk);
}

START_TEST(a_program_found_running_keeps_its_motor_until_stopped)
{
    struct talk *talk =
        activated("flash1=A,running=flash1,program_motor=-5,while_running=answered");

    talk_hex(talk, M1_ON " f0 28");
    talk_wait(talk, SEC(1));
    ASSERT_VALUE(talk, "M1", -5);
    ASSERT_REPLY(talk, "f8", "01");
    ASSERT_VALUE(talk, "M1", 0);
    talk_end(talk);
}

START_TEST(a_reset_loses_the_program_in_ram_and_keeps_flash)
{
    struct talk *talk = activated("flash1=A,ram=B,running=ram");

    talk_fault(talk, (struct fault){FAULT_RESET});
    ASSERT_REPLY(talk, ACTIVATE " f0 03 f4 02 f4 00", ACTIVATED " fc 00 00 f4 01");
    talk_end(talk);
}

START_TEST(names_are_latin_1_in_80_bytes)
{
    struct talk *talk = activated("flash2=K\xc3\xa4the,name_noise=1");

    talk_hex(talk, "fa 01");
    ck_assert_uint_eq(talk->size, 81);
    ck_assert_str_eq(talk->heard, "\x01K\xe4the");
    ck_assert(talk->heard[80]);
    talk_hex(talk, "fa 00");
    ck_assert_uint_eq(talk->size, 81);
    ck_assert_uint_eq((uint8_t)talk->heard[0], 0xF3);
    talk_end(talk);
}

START_TEST(reserved_bytes_can_hold_noise)
{
    struct talk *talk = activated("extensions=2,reserved_noise=1");

    talk_hex(talk, M1_ON);
    ck_assert_mem_eq(talk->heard + 14, "\x20\x02", 2);
    ck_assert_uint_eq((uint8_t)talk->heard[20], 0xC0);
    talk_set(talk, "byte15", "zero");
    talk_hex(talk, M1_ON);
    ck_assert_int_eq(talk->heard[15], 0);
    talk_end(talk);
}

START_TEST(distances_appear_once_the_mode_has_settled)
{
    struct talk *talk = activated("D1=42,distance_needs_mode=1");

    ASSERT_REPLY(talk, "f1 01 01 14 14 64 0 64 0 3 3", "01");
    talk_hex(talk, M1_ON);
    ck_assert_int_eq(talk->heard[10], 0);
    talk_hex(talk, M1_ON);
    ck_assert_int_eq(talk->heard[10], 42);
    talk_end(talk);
}

START_TEST(the_intelligent_interface_knows_only_the_legacy_exchanges)
{
    struct talk *talk = talk_begin("intelligent", "extensions=1,I3=1");

    ASSERT_REPLY(talk, "f0 01", "");
    ASSERT_VALUE(talk, "undefined_codes", 2);
    ASSERT_REPLY(talk, "c2 02 04", "04 00");
    ASSERT_VALUE(talk, "M1", -8);
    ASSERT_VALUE(talk, "ext1.M2", 8);
    talk_wait(talk, MSEC(300));
    ASSERT_VALUE(talk, "M1", 0);
    talk_end(talk);
}

START_TEST(the_analog_delay_holds_back_only_analog_replies)
{
    struct talk *talk = talk_begin("intelligent", "analog_delay=20ms,I1=1,AX=257");

    ck_assert_str_eq(talk_for(talk, "\xc1\x00", 2, MSEC(4)), "\x01");
    ck_assert_str_eq(talk_for(talk, "\xc5\x00", 2, MSEC(24)), "");
    ck_assert_str_eq(talk_wait(talk, MSEC(2)), "\x01\x01\x01");
    talk_end(talk);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboif model");
    TCase *tcase = suite_case(suite, "model");

    tcase_add_loop_test(tcase, requests_get_the_reply_that_the_settings_call_for, 0,
                        COUNT_OF(replies));
    tcase_add_test(tcase, only_the_whole_activation_opens_the_port);
    tcase_add_test(tcase, outputs_drop_after_300_ms_and_return_with_the_next_exchange);
    tcase_add_loop_test(tcase, a_motor_outlasts_only_what_the_settings_allow, 0,
                        COUNT_OF(survivals));
    tcase_add_loop_test(tcase, a_pause_may_end_the_half_request_or_the_activation, 0,
                        COUNT_OF(pauses));
    tcase_add_test(tcase, a_lost_code_byte_turns_an_exchange_into_a_delete);
    tcase_add_loop_test(tcase, a_short_exchange_may_stop_the_extensions, 0, 2);
    tcase_add_test(tcase, a_program_found_running_keeps_its_motor_until_stopped);
    tcase_add_test(tcase, a_reset_loses_the_program_in_ram_and_keeps_flash);
    tcase_add_test(tcase, names_are_latin_1_in_80_bytes);
    tcase_add_test(tcase, reserved_bytes_can_hold_noise);
    tcase_add_test(tcase, distances_appear_once_the_mode_has_settled);
    tcase_add_test(tcase, the_intelligent_interface_knows_only_the_legacy_exchanges);
    tcase_add_test(tcase, the_analog_delay_holds_back_only_analog_replies);
    return suite;
}
