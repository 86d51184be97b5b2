/* The simulated TX Controller's framing, sessions and requests other than the exchange. */
#include "base/memory.h"
#include "host.h"
#include "support/random.h"

START_TEST(echo_mirrors_each_form)
{
    struct host *host = host_create("");
    size_t size = _i == 2 ? 8 : 0;
    struct reply reply = ask(host, ECHO, _i > 0, "\0\0\0\0ping", size);
    ck_assert(reply.code == 101 && reply.from == 1 && reply.tid == 1 && reply.sid == 2);
    ck_assert(reply.count == (_i > 0) && reply.size == size);
    ck_assert_mem_eq(reply.payload, "\0\0\0\0ping", size);
}
END_TEST

START_TEST(silence_and_reset_bring_a_new_session)
{
    struct host *host = host_create("silence_timeout=1s");
    configure(host, 0, 3);
    wait_for(MSEC(990));
    ck_assert_int_eq(ask(host, ECHO, 0, "", 0).sid, 2);
    ck_assert_str_eq(get_text(host, "I1_mode"), "distance");
    wait_for(SEC(1));
    ck_assert_int_eq(ask(host, ECHO, 0, "", 0).sid, 3);
    ck_assert_str_eq(get_text(host, "I1_mode"), "switch");
    inject(host, FAULT_RESET);
    ck_assert_int_eq(ask(host, ECHO, 0, "", 0).sid, 4);
    set(host, "sid_restarts", "yes");
    inject(host, FAULT_RESET);
    ck_assert_int_eq(ask(host, ECHO, 0, "", 0).sid, 2);
}
END_TEST

START_TEST(outputs_outlast_the_host_unless_told_to_drop)
{
    struct host *host = host_create("");
    bool drops = _i & 1, unplug = _i & 2;
    set(host, unplug ? "unplug_drops_outputs" : "silence_drops_outputs", drops ? "yes" : "no");
    host->out.duties[0] = 300;
    exchange(host, 0);
    if (unplug)
        inject(host, FAULT_UNPLUG);
    wait_for(SEC(60));
    ck_assert_int_eq(get(host, "M1"), drops ? 0 : 300);
}
END_TEST

START_TEST(a_wrong_session_id_can_be_ignored)
{
    struct host *host = host_create("checks_sid=yes");
    host->sid = ask(host, ECHO, 0, "", 0).sid;
    ck_assert_int_eq(ask(host, ECHO, 0, "", 0).code, 101);
    host->sid++;
    ck_assert_int_eq(ask(host, ECHO, 0, "", 0).code, 0);
}
END_TEST

START_TEST(a_frame_may_come_byte_by_byte)
{
    struct host *host = host_create("");
    uint8_t frame[40];
    size_t size = make_frame(host, frame, ECHO, 1, "\x02\x55\x03", 3);
    for (size_t i = 0; i < size; i++)
        say(host, frame + i, 1);
    ck_assert_int_eq(next_reply(host).size, 3);
}
END_TEST

START_TEST(a_damaged_frame_goes_to_the_shell_or_nowhere)
{
    struct host *host = host_create(_i ? "drops_damaged=yes" : "");
    uint8_t frame[40];
    size_t size = make_frame(host, frame, ECHO, 0, "", 0);
    frame[size - 2]++;
    say(host, frame, size);
    ck_assert_int_eq(host->heard_size, _i ? 0 : size);
    ck_assert(get(host, "bad_frames") == 1 && get(host, "frames") == 0);
    host->heard_size = 0;
    ck_assert_int_eq(ask(host, ECHO, 0, "", 0).code, 101);
}
END_TEST

START_TEST(half_a_frame_times_out)
{
    struct host *host = host_create("drops_damaged=yes");
    say(host, "\x02\x55\x01\x00", 4);
    wait_for(SEC(1));
    ck_assert_int_eq(ask(host, ECHO, 0, "", 0).code, 101);
}
END_TEST

START_TEST(bad_requests_get_what_the_option_says)
{
    struct host *host = host_create("");
    ck_assert_int_eq(ask(host, 3, 0, "", 0).code, 0);
    ck_assert_int_eq(ask_area(host, IO, 0, "short", 5).code, 0);
    set(host, "bad_request", "empty");
    ck_assert_int_eq(ask(host, 4, 0, "", 0).code, 104);
    ck_assert_int_eq(get(host, "bad_frames"), 3);
}
END_TEST

START_TEST(info_names_the_unit)
{
    struct host *host = host_create("firmware_minor=24,padding=255");
    struct reply reply = ask_area(host, INFO, 0, "", 0);
    const char *body = (const char *)reply.payload + 4;
    ck_assert_int_eq(reply.size, 68);
    ck_assert_str_eq(body, "ROBO TX-511");
    ck_assert_str_eq(body + 17, "00:13:7B:53:37:E7");
    ck_assert_mem_eq(body + 48, "C\0\0\0\0\x06\x01\x18\x01\x01\x01\x08\xff", 13);
}
END_TEST

START_TEST(extensions_come_and_go)
{
    struct host *host = host_create("extensions=1");
    set(host, "extension8", "1");
    ck_assert_mem_eq(ask_area(host, STATE, 0, "", 0).payload + 4, "\1\0\0\0\0\0\0\1", 8);
    host->out.duties[1] = 200;
    exchange(host, 8);
    ck_assert(get(host, "ext8.M1") == -200 && get(host, "M1") == 0);
    set(host, "extension8", "0");
    ck_assert_int_eq(get(host, "ext8.M1"), 0);
    ck_assert_mem_eq(ask_area(host, STATE, 0, "", 0).payload + 4, "\1\0\0\0\0\0\0\0", 8);
}
END_TEST

START_TEST(an_absent_extension_is_omitted_zeroed_or_silent)
{
    struct host *host = host_create("");
    const char *both = "\0\0\0\0\3\0\0\0";
    ck_assert_int_eq(ask(host, INFO, 2, both, 8).count, 1);
    set(host, "offline_reply", "zeros");
    ck_assert_int_eq(ask(host, INFO, 2, both, 8).size, 2 * 68);
    set(host, "offline_reply", "silent");
    ck_assert_int_eq(ask(host, INFO, 2, both, 8).code, 0);
}
END_TEST

START_TEST(a_repeated_message_id_is_ignored_unless_allowed)
{
    struct host *host = host_create(_i ? "shows_repeated_id=yes" : "");
    ask_area(host, DISPLAY, 0, (char[100]){"\7one"}, 100);
    ask_area(host, DISPLAY, 0, (char[100]){"\7two"}, 100);
    ck_assert_str_eq(get_text(host, "display"), _i ? "two" : "one");
    set(host, "button_left", "1");
    ck_assert_str_eq(get_text(host, "display"), "");
}
END_TEST

START_TEST(a_new_name_holds_when_the_option_says)
{
    struct host *host = host_create("name=old");
    set(host, "rename", CHOICES("at_once", "after_reset", "until_reset")[_i]);
    ck_assert_int_eq(ask_area(host, RENAME, 0, (char[20]){"new\0left over"}, 20).code, 109);
    ck_assert_str_eq(get_text(host, "name"), _i == 1 ? "old" : "new");
    inject(host, FAULT_RESET);
    ck_assert_str_eq(get_text(host, "name"), _i == 2 ? "old" : "new");
}
END_TEST

START_TEST(firmware_of_2009_has_other_sizes)
{
    struct host *host = host_create("layout=2009,extensions=1");
    const uint8_t zeros[88] = {0};
    struct reply state = ask_area(host, STATE, 0, "", 0);
    ck_assert(state.size == 4 + 36 && state.payload[4 + 12] == 1);
    ck_assert_int_eq(ask_area(host, IO, 0, zeros, 44).code, 0);
    ck_assert_int_eq(ask_area(host, IO, 0, zeros, 36).size, 4 + 44);
    ck_assert_int_eq(ask_area(host, CONFIGURE, 0, zeros, 88).code, 105);
}
END_TEST

START_TEST(it_still_answers_after_random_frames_and_noise)
{
    static const size_t sizes[] = {0, 4, 8, 11, 24, 48, 52, 104};
    struct random random = random_seeded(1);
    struct host *host = host_create("extensions=2,bt_connect_delay=3ms,bt_scan_time=20ms");
    for (int round = 0; round < 20000; round++) {
        uint8_t payload[104], frame[140];
        for (size_t i = 0; i < sizeof payload; i++)
            payload[i] = random_one_in(&random, 3) ? random_below(&random, 256) : i % 4 == 0;
        size_t size = make_frame(host, frame, random_between(&random, 0, 21), 1, payload,
                                 sizes[random_below(&random, COUNT_OF(sizes))]);
        if (random_one_in(&random, 10))
            frame[random_below(&random, size)] = random_below(&random, 256);
        say(host, frame, size);
        host->heard_size = 0;
    }
    wait_for(SEC(10));
    host->heard_size = 0;
    ck_assert_int_eq(ask(host, ECHO, 0, "", 0).code, 101);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("simulated txc");
    TCase *tcase = host_case(suite, "frames");
    tcase_add_loop_test(tcase, echo_mirrors_each_form, 0, 3);
    tcase_add_test(tcase, silence_and_reset_bring_a_new_session);
    tcase_add_loop_test(tcase, outputs_outlast_the_host_unless_told_to_drop, 0, 4);
    tcase_add_test(tcase, a_wrong_session_id_can_be_ignored);
    tcase_add_test(tcase, a_frame_may_come_byte_by_byte);
    tcase_add_loop_test(tcase, a_damaged_frame_goes_to_the_shell_or_nowhere, 0, 2);
    tcase_add_test(tcase, half_a_frame_times_out);
    tcase_add_test(tcase, bad_requests_get_what_the_option_says);
    tcase_add_test(tcase, info_names_the_unit);
    tcase_add_test(tcase, extensions_come_and_go);
    tcase_add_test(tcase, an_absent_extension_is_omitted_zeroed_or_silent);
    tcase_add_loop_test(tcase, a_repeated_message_id_is_ignored_unless_allowed, 0, 2);
    tcase_add_loop_test(tcase, a_new_name_holds_when_the_option_says, 0, 3);
    tcase_add_test(tcase, firmware_of_2009_has_other_sizes);
    tcase_add_test(tcase, it_still_answers_after_random_frames_and_noise);
    return suite;
}
