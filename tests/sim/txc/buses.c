/* The simulated TX Controller's I2C bus and Bluetooth links. */
#include "host.h"

enum { SCAN = 10, SCAN_OFF, CONNECT, DISCONNECT, SEND, RECEIVE, RECEIVE_OFF, LISTEN, LISTEN_OFF };
enum { READ = 19, WRITE };
enum { FAILED = -1, UNANSWERED = -2 };

static int i2c(struct host *host, int code, int address, int flags, int reg, int value)
{
    struct reply reply =
        ask(host, code, 1, (uint8_t[8]){address, flags, value, value >> 8, reg}, 8);
    if (reply.code == 0)
        return UNANSWERED;
    ck_assert(reply.code == code + 100U && reply.size == 4);
    int status = get_le16(reply.payload + 2);
    ck_assert(status == 0 || status == 1 + (code == WRITE));
    return status ? FAILED : get_le16(reply.payload);
}

START_TEST(the_thermometer_measures_once_started)
{
    struct host *host = host_create("ds1631_temperature=-10125");
    ck_assert_int_eq(i2c(host, READ, 0x4f, 0x89, 0xaa, 0), 0xc400);
    ck_assert_int_eq(i2c(host, WRITE, 0x4f, 0x84, 0, 0x51), 0x51);
    ck_assert_int_eq(i2c(host, READ, 0x4f, 0x89, 0xaa, 0), 0xf5e0);
    set(host, "ds1631_temperature", "25750");
    ck_assert_int_eq(i2c(host, READ, 0x4f, 0x8d, 0xaa, 0), 0xc019);
    i2c(host, WRITE, 0x4f, 0x85, 0xac, 0x00);
    ck_assert_int_eq(i2c(host, READ, 0x4f, 0x89, 0xaa, 0), 0x1980);
    i2c(host, WRITE, 0x4f, 0x89, 0xa1, 0x2800);
    ck_assert_int_eq(i2c(host, READ, 0x4f, 0x89, 0xa1, 0), 0x2800);
}
END_TEST

START_TEST(the_thermopile_has_a_register_for_each_pixel)
{
    struct host *host = host_create("tpa81_ambient=19,tpa81_pixel8=60");
    ck_assert_int_eq(i2c(host, READ, 0x68, 0x05, 1, 0), 19);
    ck_assert_int_eq(i2c(host, READ, 0x68, 0x09, 8, 0), 22 << 8 | 60);
    i2c(host, WRITE, 0x68, 0x05, 0, 17);
    ck_assert_int_eq(get(host, "tpa81_servo"), 17);
}
END_TEST

START_TEST(absent_chips_fail_and_the_eeprom_is_watched)
{
    struct host *host = host_create("");
    ck_assert_int_eq(i2c(host, READ, 0x20, 0x05, 0, 0), FAILED);
    ck_assert_int_eq(i2c(host, WRITE, 0x58, 0x25, 0, 0), FAILED);
    ck_assert_int_eq(i2c(host, READ, 0x68, 0x01, 0, 0), FAILED);
    ck_assert_int_eq(i2c(host, READ, 0x57, 0x05, 0, 0), 0xff);
    ck_assert_int_eq(i2c(host, READ, 0x20, 0x45, 0, 0), UNANSWERED);
    ck_assert(get(host, "i2c_requests") == 5 && get(host, "i2c_eeprom_accesses") == 1);
}
END_TEST

START_TEST(the_cycle_goes_on_while_the_clock_is_stretched)
{
    struct host *host = host_create("i2c_stretch=50ms");
    ck_assert_int_eq(i2c(host, READ, 0x68, 0x05, 1, 0), UNANSWERED);
    exchange(host, 0);
    ck_assert_int_eq(i2c(host, READ, 0x68, 0x05, 2, 0), UNANSWERED);
    wait_for(MSEC(50));
    ck_assert_int_eq(next_reply(host).payload[0], 21);
    ck_assert(next_reply(host).code == 0 && get(host, "i2c_overlaps") == 1);
}
END_TEST

static void expect(struct reply reply, int code, int channel, int status)
{
    ck_assert_int_eq(reply.code, code + 100);
    ck_assert_int_eq(get_le16(reply.payload), channel);
    ck_assert_int_eq(get_le16(reply.payload + 2), status);
}

/* `remote` is the number of a unit. */
static struct reply command(struct host *host, int code, int channel, int remote)
{
    const uint8_t payload[8] = {channel, 0x00, 0x13, 0x7b, 0x53, 0x37, 0xe7 + remote};
    wait_for(MSEC(5));
    return ask(host, code, 1, payload, code == CONNECT || code == LISTEN ? 8 : 4);
}

static void dial(struct host *host, int channel, int remote, int status)
{
    ck_assert_int_eq(command(host, CONNECT, channel, remote).code, 0);
    wait_for(SEC(2));
    expect(next_reply(host), CONNECT, channel, status);
}

static void send_letters(struct host *host, int channel)
{
    uint8_t payload[6 + 20] = "..\x14\0abcdefghijklmnopqrst";
    payload[0] = channel;
    wait_for(MSEC(5));
    expect(ask(host, SEND, 1, payload, sizeof payload), SEND, channel, 0);
    wait_for(MSEC(20));
}

/* Channel 1 of the caller leads to channel 2 of the listener. */
static void link_up(struct host **caller, struct host **listener)
{
    *caller = host_create("");
    *listener = host_create("");
    expect(command(*listener, LISTEN, 2, 0), LISTEN, 2, 0);
    dial(*caller, 1, 1, 0);
    expect(next_reply(*listener), LISTEN, 2, 11);
}

START_TEST(sixteen_bytes_of_a_message_arrive_while_receiving_is_on)
{
    struct host *caller, *listener;
    link_up(&caller, &listener);
    send_letters(caller, 1);
    expect(command(listener, RECEIVE, 2, 0), RECEIVE, 2, 0);
    expect(command(listener, RECEIVE, 2, 0), RECEIVE, 2, 10);
    send_letters(caller, 1);
    struct reply message = next_reply(listener);
    expect(message, RECEIVE, 2, 13);
    ck_assert_mem_eq(message.payload + 4, "\x10\0abcdefghijklmnop", 18);
    struct reply state = ask_area(listener, STATE, 0, "", 0);
    ck_assert(state.payload[4 + 9] == 0x1a && state.payload[4 + 17] == 31);
    expect(command(listener, RECEIVE_OFF, 2, 0), RECEIVE_OFF, 2, 0);
    send_letters(caller, 1);
    ck_assert_int_eq(next_reply(listener).code, 0);
}
END_TEST

START_TEST(the_far_side_hears_of_a_disconnection_or_a_reset)
{
    struct host *caller, *listener;
    link_up(&caller, &listener);
    if (_i)
        inject(caller, FAULT_RESET);
    else
        expect(command(caller, DISCONNECT, 1, 0), DISCONNECT, 1, 0);
    wait_for(MSEC(1));
    expect(next_reply(listener), LISTEN, 2, 12);
    ck_assert(get(caller, "bt_links") == 0 && get(listener, "bt_links") == 0);
}
END_TEST

START_TEST(hurried_exchanges_break_a_link)
{
    struct host *caller, *listener;
    link_up(&caller, &listener);
    for (int i = 0; i < 10; i++) {
        wait_for(MSEC(4));
        exchange(caller, 0);
    }
    ck_assert_int_eq(get(caller, "bt_links"), 1);
    wait_for(MSEC(3));
    exchange(caller, 0);
    expect(next_reply(caller), CONNECT, 1, 12);
    expect(next_reply(listener), LISTEN, 2, 12);
}
END_TEST

START_TEST(the_own_address_is_a_loopback)
{
    struct host *host = host_create("bt_115_size=4");
    expect(command(host, RECEIVE, 3, 0), RECEIVE, 3, 7);
    dial(host, 3, 0, 0);
    ck_assert_int_eq(command(host, RECEIVE, 3, 0).size, 4);
    send_letters(host, 3);
    expect(next_reply(host), RECEIVE, 3, 13);
}
END_TEST

START_TEST(each_failure_to_connect_has_its_status)
{
    struct host *host = host_create("bt_pc_address=00:13:7B:53:37:EC");
    host_create("");
    dial(host, 1, 1, 16);
    dial(host, 1, 2, 6);
    dial(host, 1, 5, 5);
    dial(host, 1, 0, 0);
    expect(command(host, CONNECT, 1, 1), CONNECT, 1, 1);
    expect(command(host, CONNECT, 2, 0), CONNECT, 2, 15);
    expect(command(host, LISTEN, 1, 1), LISTEN, 1, 14);
    expect(command(host, LISTEN, 2, 1), LISTEN, 2, 0);
    expect(command(host, LISTEN, 2, 1), LISTEN, 2, 9);
    expect(command(host, LISTEN_OFF, 2, 0), LISTEN_OFF, 2, 0);
}
END_TEST

START_TEST(a_scan_finds_itself_first_and_then_the_others)
{
    struct host *host = host_create("silence_timeout=off,bt_111_size=0");
    host_create("bt_enabled=no");
    host_create("name=far");
    ck_assert_int_eq(ask(host, SCAN, 0, "", 0).payload[0], 1);
    ck_assert_int_eq(ask(host, SCAN, 0, "", 0).payload[0], 3);
    wait_for(SEC(19));
    ck_assert_mem_eq(next_reply(host).payload, "\2\0\0\x13\x7b\x53\x37\xe7\0\0ROBO TX-511", 22);
    ck_assert_mem_eq(next_reply(host).payload, "\2\0\0\x13\x7b\x53\x37\xe9\0\0far", 14);
    ck_assert_int_eq(next_reply(host).code, 0);
    wait_for(SEC(1));
    ck_assert_int_eq(next_reply(host).payload[0], 5);
    ask(host, SCAN, 0, "", 0);
    ck_assert_int_eq(ask(host, SCAN_OFF, 0, "", 0).code, 111);
    wait_for(SEC(30));
    ck_assert_int_eq(next_reply(host).code, 0);
}
END_TEST

START_TEST(a_frame_right_behind_a_bluetooth_command_can_be_lost)
{
    struct host *host = host_create("bt_busy=2ms,side_ids=junk,reply_from=2,has_i2c=no");
    struct reply reply = command(host, LISTEN_OFF, 1, 0);
    ck_assert(reply.tid != 0 && reply.from == 2);
    uint8_t frame[40];
    size_t size = make_frame(host, frame, ECHO, 0, "", 0);
    say(host, frame, size);
    ck_assert_int_eq(host->heard_size, size / 2);
    host->heard_size = 0;
    ck_assert_int_eq(i2c(host, READ, 0x68, 0x05, 1, 0), UNANSWERED);
    ck_assert_int_eq(get(host, "bad_frames"), 1);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("simulated txc");
    TCase *tcase = host_case(suite, "buses");
    tcase_add_test(tcase, the_thermometer_measures_once_started);
    tcase_add_test(tcase, the_thermopile_has_a_register_for_each_pixel);
    tcase_add_test(tcase, absent_chips_fail_and_the_eeprom_is_watched);
    tcase_add_test(tcase, the_cycle_goes_on_while_the_clock_is_stretched);
    tcase_add_test(tcase, sixteen_bytes_of_a_message_arrive_while_receiving_is_on);
    tcase_add_loop_test(tcase, the_far_side_hears_of_a_disconnection_or_a_reset, 0, 2);
    tcase_add_test(tcase, hurried_exchanges_break_a_link);
    tcase_add_test(tcase, the_own_address_is_a_loopback);
    tcase_add_test(tcase, each_failure_to_connect_has_its_status);
    tcase_add_test(tcase, a_scan_finds_itself_first_and_then_the_others);
    tcase_add_test(tcase, a_frame_right_behind_a_bluetooth_command_can_be_lost);
    return suite;
}
