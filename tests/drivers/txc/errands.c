/* The display, the name, I2C and Bluetooth messages: all that goes along with the cycle. */
#include "drivers/txc/fixture.h"

#define AMBIENT "{'address': 104, 'register': 1}"
#define CRANE "00:13:7B:00:00:01"
#define TRUCK "00:13:7B:00:00:02"

START_TEST(texts_are_shown_and_cleared_past_the_wrap_of_their_id)
{
    struct rig *rig = txc_online(NULL, "extensions=2");
    for (int i = 0; i < 300; i++) {
        assert_success(rig_call(rig, "txc.display", "{'text': '%098d', 'unit': 2}", i));
        ck_assert_int_eq(strtol(rig_sim_text(rig, "ext2.display"), NULL, 10), i);
    }
    assert_success(rig_call(rig, "txc.display", "{'text': '', 'unit': 2}"));
    ck_assert_str_eq(rig_sim_text(rig, "ext2.display"), "");
    assert_outcome(rig_call(rig, "txc.display", "{'text': 'x', 'unit': 3}"), ERROR_OFFLINE,
                   "Extension 3");
    txc_end(rig);
}
END_TEST

START_TEST(a_text_is_tried_three_times)
{
    struct rig *rig = txc_online(NULL, NULL);
    rig_forget(rig);
    struct rig_call *call = rig_begin(rig, "txc.display", "{'text': 'x'}");
    for (size_t tries = 1; tries <= 2 + (size_t)_i; tries++) {
        RIG_AWAIT(rig, rig_count_frames(rig, "display text") == tries);
        rig_fault(rig, (struct fault){FAULT_LOSE, TO_HOST, .count = 5});
    }
    RIG_AWAIT(rig, call->done);
    assert_outcome(call, _i ? ERROR_TIMEOUT : ERROR_NONE, "");
    ck_assert_uint_eq(rig_count_frames(rig, "display text"), 3);
    txc_end(rig);
}
END_TEST

START_TEST(a_new_name_is_read_back)
{
    struct rig *rig = txc_online(NULL, _i ? "name=Old,rename=after_reset" : "name=Old");
    struct rig_call *call = rig_call(rig, "txc.rename", "{'name': 'Sixteen letters!'}");
    txc_assert_json(txc_result(call, "name"), _i ? "'Old'" : "'Sixteen letters!'");
    ck_assert_pstr_eq(txc_info(rig, 0, "name"), rig_sim_text(rig, "name"));
    txc_assert_json(
        txc_result(rig_call(rig, "txc.shell", "{'command': 'get_board_ver'}"), "output"), "'C'");
    txc_end(rig);
}
END_TEST

START_TEST(a_name_is_asked_for_three_times_and_never_guessed)
{
    struct rig *rig = txc_online(NULL, "name=Old");
    rig_forget(rig);
    struct rig_call *call = rig_begin(rig, "txc.rename", "{'name': 'New'}");
    for (size_t tries = 1; tries <= 2 + (size_t)_i; tries++) {
        RIG_AWAIT(rig, rig_count_frames(rig, "info request") == tries);
        rig_fault(rig, (struct fault){FAULT_LOSE, TO_HOST, .count = 5});
    }
    RIG_AWAIT(rig, call->done);
    if (_i)
        assert_outcome(call, ERROR_TIMEOUT, "took the name");
    else
        txc_assert_json(txc_result(call, "name"), "'New'");
    ck_assert_uint_eq(rig_count_frames(rig, "info request"), 3);
    txc_end(rig);
}
END_TEST

START_TEST(chips_are_read_and_written)
{
    struct rig *rig = txc_online(NULL, "tpa81_ambient=23,ds1631_temperature=25500");
    txc_assert_json(txc_result(rig_call(rig, "txc.i2c.read", AMBIENT), "value"), "23");
    assert_success(rig_call(rig, "txc.i2c.write", "{'address': 79, 'value': 81}"));
    struct rig_call *call =
        rig_call(rig, "txc.i2c.read", "{'address': 79, 'register': 170, 'bits': 16, 'khz': 400}");
    ck_assert_int_eq(json_integer_value(txc_result(call, "value")), 0x1980);
    call = rig_call(rig, "txc.i2c.read",
                    "{'address': 17, 'register': 300, 'register_bits': 16, 'bits': 16, "
                    "'lsb_first': true, 'keep_open': true}");
    assert_outcome(call, ERROR_DEVICE, "0x11");
    ck_assert_int_eq(rig_sim_get(rig, "i2c_flags"), 0x1f);
    txc_end(rig);
}
END_TEST

START_TEST(queued_transfers_leave_the_cycle_its_rate)
{
    struct rig *rig = txc_online(NULL, _i ? "i2c_stretch=45ms" : NULL);
    struct rig_call *last = NULL;
    for (int i = 0; i < 200; i++)
        last = rig_begin(rig, "txc.i2c.read", AMBIENT);
    RIG_AWAIT(rig, last->done);
    assert_success(last);
    ck_assert_uint_eq(rig->link->stats.missed, 0);
    ck_assert(rig_sim_get(rig, "i2c_requests") == 200 && rig_sim_get(rig, "i2c_overlaps") == 0);
    txc_end(rig);
}
END_TEST

START_TEST(a_transfer_is_never_resent_and_a_late_reply_is_nobodys)
{
    struct rig *rig = txc_online(NULL, "i2c_stretch=1500ms,tpa81_pixel1=99");
    assert_outcome(rig_call(rig, "txc.i2c.read", AMBIENT), ERROR_TIMEOUT, "not repeated");
    rig_sim_configure(rig, "i2c_stretch=0ms");
    struct rig_call *call = rig_call(rig, "txc.i2c.read", "{'address': 104, 'register': 2}");
    txc_assert_json(txc_result(call, "value"), "99");
    ck_assert_uint_eq(rig_count_frames(rig, "I2C request"), 2);
    txc_end(rig);
}
END_TEST

static const char *const bad_calls[][3] = {
    {"txc.display", "{'text': 'a\\rb'}", "printable ASCII"},
    {"txc.display", "{'text': 'T\\u00fcr'}", "printable ASCII"},
    {"txc.rename", "{'name': 'Seventeen letters'}", "at most 16"},
    {"txc.rename", "{'name': ''}", "1 to 16"},
    {"txc.rename", "{'name': 'a/USB>'}", "other than"},
    {"txc.i2c.read", "{'address': 80}", "EEPROM"},
    {"txc.i2c.write", "{'address': 87, 'value': 0}", "EEPROM"},
    {"txc.i2c.write", "{'address': 9, 'value': 256}", "set bits to 16"},
    {"txc.i2c.read", "{'address': 9, 'register': 256}", "set register_bits to 16"},
    {"txc.i2c.read", "{'address': 9, 'bits': 12}", "8 or 16"},
    {"txc.i2c.read", "{'address': 9, 'khz': 200}", "100 or 400"},
    {"txc.bt.connect", "{'channel': 1, 'address': '00-13-7B-53-10-E7'}", "write it as"},
    {"txc.bt.listen", "{'channel': 1, 'address': '00:13:7B:53:10'}", "write it as"},
    {"txc.bt.send", "{'channel': 1}", "either"},
    {"txc.bt.send", "{'channel': 1, 'text': 'a', 'hex': '61'}", "either"},
    {"txc.bt.send", "{'channel': 1, 'text': 'Seventeen letters'}", "1 to 16"},
    {"txc.bt.send", "{'channel': 1, 'hex': '123'}", "two digits"},
    {"txc.bt.send", "{'channel': 1, 'hex': '0x'}", "two digits"},
};

START_TEST(bad_calls_say_what_is_allowed)
{
    struct rig *rig = txc_online(NULL, NULL);
    assert_outcome(rig_call(rig, bad_calls[_i][0], "%s", bad_calls[_i][1]), ERROR_INVALID,
                   bad_calls[_i][2]);
    txc_end(rig);
}
END_TEST

struct two {
    struct rig *crane, *truck;
};

static struct two two_controllers(const char *options)
{
    struct rig *crane = txc_online(NULL, "name=Crane,bt_address=" CRANE);
    struct rig *truck =
        rig_create_beside(crane, "txc", NULL, "txc", "name=Truck,bt_address=" TRUCK);
    rig_sim_configure(crane, options);
    rig_sim_configure(truck, options);
    rig_await_online(truck);
    return (struct two){crane, truck};
}

static struct two linked_controllers(const char *options)
{
    struct two two = two_controllers(options);
    assert_success(rig_call(two.truck, "txc.bt.listen", "{'channel': 8, 'address': '" CRANE "'}"));
    assert_success(rig_call(two.crane, "txc.bt.connect", "{'channel': 2, 'address': '" TRUCK "'}"));
    rig_run(two.crane, MSEC(50));
    return two;
}

static void end_two(struct two two)
{
    ck_assert_int_eq(rig_sim_get(two.crane, "bt_hurried") + rig_sim_get(two.truck, "bt_hurried"),
                     0);
    txc_end(two.truck);
    txc_end(two.crane);
}

static const char *const radios[] = {"side_ids=usual", "side_ids=zero,bt_115_size=4,bt_111_size=0",
                                     "side_ids=junk,bt_busy=5ms,padding=170"};

START_TEST(two_controllers_talk)
{
    struct two two = linked_controllers(radios[_i]);
    txc_assert_json(rig_event(two.truck, "txc.bt.changed"),
                    "{'event': 'txc.bt.changed', 'channel': 8, 'state': 'connected', "
                    "'listening': true}");
    assert_success(rig_call(two.crane, "txc.bt.send", "{'channel': 2, 'text': 'go'}"));
    assert_success(rig_call(two.truck, "txc.bt.send", "{'channel': 8, 'hex': '0255001B'}"));
    rig_run(two.crane, MSEC(100));
    txc_assert_json(rig_event(two.truck, "txc.bt.message"),
                    "{'event': 'txc.bt.message', 'channel': 8, 'hex': '676f', 'text': 'go'}");
    txc_assert_json(rig_event(two.crane, "txc.bt.message"),
                    "{'event': 'txc.bt.message', 'channel': 2, 'hex': '0255001b'}");
    json_t *all = txc_result(rig_call(two.crane, "txc.bt.status", "{}"), "channels");
    ck_assert_uint_eq(json_array_size(all), 8);
    txc_assert_json(json_object_get(json_array_get(all, 1), "address"), "'" TRUCK "'");
    txc_assert_json(json_object_get(json_array_get(all, 1), "receiving"), "true");

    assert_success(rig_call(two.truck, "txc.bt.disconnect", "{'channel': 8}"));
    rig_run(two.crane, MSEC(100));
    txc_assert_json(json_object_get(rig_event(two.crane, "txc.bt.changed"), "state"), "'idle'");
    txc_assert_json(txc_result(rig_call(two.truck, "txc.bt.status", "{'channel': 8}"), "channels"),
                    "[{'channel': 8, 'state': 'idle', 'listening': false, 'receiving': false, "
                    "'quality': 0, 'address': null}]");
    end_two(two);
}
END_TEST

START_TEST(a_link_survives_a_flood_a_pause_and_a_new_connection)
{
    struct two two = linked_controllers("bt_busy=5ms");
    struct rig_call *last = NULL;
    rig_forget(two.truck);
    for (int i = 0; i < 100; i++) {
        rig_begin(two.crane, "txc.i2c.read", AMBIENT);
        last = rig_begin(two.crane, "txc.bt.send", "{'channel': 2, 'text': '%d'}", i);
    }
    struct rig_call *shell = rig_begin(two.truck, "txc.shell", "{'command': 'get_board_ver'}");
    for (int i = 0; !last->done; i++) {
        rig_command(two.crane, "M1", i % 2);
        rig_run(two.crane, MSEC(33));
    }
    rig_run(two.crane, MSEC(100));
    txc_assert_json(txc_result(shell, "output"), "'C'");
    ck_assert_uint_eq(json_array_size(two.truck->events), 100);

    rig_fault(two.truck, (struct fault){FAULT_UNPLUG, .duration = MSEC(100)});
    RIG_AWAIT(two.truck, two.truck->opens == 2 && two.truck->link->state == LINK_ONLINE);
    two.truck->losses = 0;
    assert_success(rig_call(two.truck, "txc.bt.send", "{'channel': 8, 'text': 'back'}"));
    end_two(two);
}
END_TEST

START_TEST(refusals_are_explained)
{
    struct two two = two_controllers("bt_connect_delay=100ms");
    assert_outcome(rig_call(two.crane, "txc.bt.connect", "{'channel': 1, 'address': '" TRUCK "'}"),
                   ERROR_DEVICE, "not listening");
    assert_outcome(rig_call(two.crane, "txc.bt.send", "{'channel': 1, 'text': 'x'}"), ERROR_DEVICE,
                   "not connected");
    assert_success(rig_call(two.crane, "txc.bt.disconnect", "{'channel': 1}"));
    rig_sim_configure(two.crane, "bt_enabled=no");
    assert_outcome(rig_call(two.crane, "txc.bt.scan", "{}"), ERROR_DEVICE, "Bluetooth is on");
    rig_sim_configure(two.crane, "bt_enabled=yes,bt_connect_delay=100s");
    assert_outcome(rig_call(two.crane, "txc.bt.connect", "{'channel': 1, 'address': '" TRUCK "'}"),
                   ERROR_TIMEOUT, "not repeated");
    end_two(two);
}
END_TEST

START_TEST(a_scan_finds_the_others_and_can_be_cut_short)
{
    struct two two = two_controllers(radios[_i]);
    struct rig_call *scan = rig_begin(two.crane, "txc.bt.scan", "{}");
    assert_outcome(rig_call(two.crane, "txc.bt.scan", "{}"), ERROR_BUSY, "under way");
    assert_outcome(rig_call(two.crane, "txc.file.list", "{}"), ERROR_BUSY, "scan");
    rig_run(two.crane, SEC(1));
    rig_cancel(two.crane, scan);
    RIG_AWAIT_WITHIN(two.crane, MSEC(100), scan->done);
    usec_t began = rig_now(two.crane);
    assert_success(rig_call(two.crane, "txc.bt.scan", "{'timeout_ms': 500}"));
    ck_assert_int_lt(rig_now(two.crane) - began, MSEC(600));
    txc_assert_json(txc_result(rig_call(two.crane, "txc.bt.scan", "{}"), "devices"),
                    "[{'address': '" TRUCK "', 'name': 'Truck'}]");
    end_two(two);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("txc errands");
    TCase *tcase = suite_case(suite, "errands");
    tcase_add_test(tcase, texts_are_shown_and_cleared_past_the_wrap_of_their_id);
    tcase_add_loop_test(tcase, a_text_is_tried_three_times, 0, 2);
    tcase_add_loop_test(tcase, a_new_name_is_read_back, 0, 2);
    tcase_add_loop_test(tcase, a_name_is_asked_for_three_times_and_never_guessed, 0, 2);
    tcase_add_test(tcase, chips_are_read_and_written);
    tcase_add_loop_test(tcase, queued_transfers_leave_the_cycle_its_rate, 0, 2);
    tcase_add_test(tcase, a_transfer_is_never_resent_and_a_late_reply_is_nobodys);
    tcase_add_loop_test(tcase, bad_calls_say_what_is_allowed, 0, COUNT_OF(bad_calls));
    tcase_add_loop_test(tcase, two_controllers_talk, 0, COUNT_OF(radios));
    tcase_add_test(tcase, a_link_survives_a_flood_a_pause_and_a_new_connection);
    tcase_add_test(tcase, refusals_are_explained);
    tcase_add_loop_test(tcase, a_scan_finds_the_others_and_can_be_cut_short, 0, COUNT_OF(radios));
    return suite;
}
