/* The shell, files and uploads. */
#include "drivers/txc/fixture.h"

#include "base/text.h"

#define UPLOAD "{'path': '/flash/C My Prog.bin', 'upload': %d}"

static int some_bytes(struct rig *rig, size_t size)
{
    uint8_t *bytes = must_alloc(size + 1);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)(i * 7 + i / 251);
    int id = rig_upload(rig, bytes, size);
    free(bytes);
    return id;
}

static void assert_cycling_at_the_prompt(struct rig *rig)
{
    ck_assert_int_eq(rig->link->state, LINK_ONLINE);
    ck_assert_int_eq(rig_sim_get(rig, "xmodem"), 0);
    rig_command(rig, "M1", 9);
    RIG_AWAIT_WITHIN(rig, MSEC(20), rig_sim_get(rig, "M1") == 9);
    txc_assert_json(txc_result(rig_call(rig, "txc.shell", "{'command': 'version'}"), "output"),
                    "'Firmware 1.30'");
}

START_TEST(a_command_waits_for_outputs_off_and_the_cycle_resumes)
{
    struct rig *rig = txc_online("I1.mode=voltage", "I1=555,name=Crane,serial=0000000007");
    rig_command(rig, "M1", 512);
    RIG_AWAIT(rig, rig_read(rig, "C1") > 20);
    struct rig_call *call = rig_begin(rig, "txc.shell", "{'command': ' GET_eeprom '}");
    RIG_AWAIT(rig, rig->link->state == LINK_PAUSED);
    ck_assert(rig_sim_get(rig, "M1") == 0 && rig_read(rig, "I1") == VALUE_UNKNOWN);
    RIG_AWAIT(rig, call->done);
    ck_assert_ptr_nonnull(strstr(json_string_value(txc_result(call, "output")),
                                 "Name: Crane\nSerial number: 0000000007\n"));
    ck_assert(rig_read(rig, "I1") == 555 && rig_read(rig, "C1") == rig_sim_get(rig, "C1"));
    txc_end(rig);
}
END_TEST

START_TEST(shell_replies_may_be_split_anywhere)
{
    struct rig *rig = txc_online(NULL, "name=type");
    txc_put_file(rig, "/flash/a b.txt", "x/USB>\\r\\ntype/USB>\\ttab \\u001b\\u0002U end");
    for (rig->split_at = 1; rig->split_at < 250; rig->split_at++)
        txc_assert_json(
            txc_result(rig_call(rig, "txc.file.read", "{'path': '/flash/a b.txt'}"), "text"),
            "'x/USB>\\ntype/USB>\\ttab \\\\x1b\\\\x02U end'");
    txc_end(rig);
}
END_TEST

START_TEST(a_shell_that_does_not_answer_times_out)
{
    struct rig *rig = txc_online(NULL, NULL);
    rig_sim_configure(rig, "shell_quiet=5s");
    assert_outcome(rig_call(rig, "txc.shell", "{'command': 'help'}"), ERROR_TIMEOUT, "`help`");
    assert_outcome(rig_call(rig, "txc.file.upload", UPLOAD, some_bytes(rig, 9)), ERROR_TIMEOUT, "");
    rig_sim_configure(rig, "shell_quiet=0ms");
    assert_cycling_at_the_prompt(rig);
    txc_end(rig);
}
END_TEST

START_TEST(long_output_is_an_error_and_not_a_cut_result)
{
    struct rig *rig = txc_online(NULL, NULL);
    char *text = memset(must_alloc(70001), 'x', 70000);
    txc_put_file(rig, "/flash/big", text);
    free(text);
    assert_outcome(rig_call(rig, "txc.file.read", "{'path': '/flash/big'}"), ERROR_LIMIT, "70000");
    assert_outcome(rig_call(rig, "txc.shell", "{'command': 'type /flash/big'}"), ERROR_LIMIT, "");
    assert_cycling_at_the_prompt(rig);
    txc_end(rig);
}
END_TEST

static const struct {
    const char *method, *params;
    enum error_kind kind;
    const char *words;
} refused[] = {
    {"txc.shell", "{'command': 'dir\\rerase_boot', 'force': true}", ERROR_INVALID, "printable"},
    {"txc.shell", "{'command': 'dir flash\\n'}", ERROR_INVALID, "printable"},
    {"txc.shell", "{'command': 'dir ; erase_boot'}", ERROR_INVALID, "other than"},
    {"txc.shell", "{'command': 'type \\u0022a'}", ERROR_INVALID, "quote"},
    {"txc.shell", "{'command': '\\u0022run\\u0022', 'force': true}", ERROR_INVALID, "a word"},
    {"txc.shell", "{'command': ' '}", ERROR_INVALID, "a word"},
    {"txc.shell", "{'command': 'dir %074d'}", ERROR_INVALID, "at most 77"},
    {"txc.shell", "{'command': 'xrecv /flash/a 1', 'force': true}", ERROR_INVALID, "upload"},
    {"txc.shell", "{'command': 'erase_boot'}", ERROR_NEEDS_FORCE, "get_*"},
    {"txc.shell", "{'command': 'directory'}", ERROR_NEEDS_FORCE, "get_*"},
    {"txc.shell", "{'command': 'run'}", ERROR_NEEDS_FORCE, "get_*"},
    {"txc.shell", "{'command': '  Stop '}", ERROR_NEEDS_FORCE, "get_*"},
    {"txc.shell", "{'command': 'd /flash/a'}", ERROR_NEEDS_FORCE, "get_*"},
    {"txc.shell", "{'command': ' XRECV /flash/a 1', 'force': true}", ERROR_INVALID, "upload"},
    {"txc.file.list", "{'path': '/flash/a'}", ERROR_INVALID, "not a disk"},
    {"txc.file.read", "{'path': '/disk/a'}", ERROR_INVALID, "/ramdisk"},
    {"txc.file.read", "{'path': '/flash/a\\u0022 b'}", ERROR_INVALID, "other than"},
    {"txc.file.read", "{'path': '/flash/%053d'}", ERROR_INVALID, "at most 52"},
    {"txc.file.delete", "{'path': '/flash/../system/a'}", ERROR_INVALID, "other than"},
    {"txc.file.delete", "{'path': '/flash/*'}", ERROR_INVALID, "other than"},
    {"txc.file.delete", "{'path': '/flash/..'}", ERROR_INVALID, "no file name"},
    {"txc.file.delete", "{'path': '/flash'}", ERROR_INVALID, "no file name"},
    {"txc.file.delete", "{'path': '/SYSTEM/a'}", ERROR_NEEDS_FORCE, "/system"},
    {"txc.file.upload", "{'path': '/system/a', 'upload': 1}", ERROR_NEEDS_FORCE, "/system"},
    {"txc.file.upload", "{'path': '/ramdisk/Phase0.bin', 'upload': 1}", ERROR_NEEDS_FORCE, "boot"},
    {"txc.file.copy", "{'from': '/flash/a', 'to': '/ramdisk/boot_fs.img'}", ERROR_NEEDS_FORCE,
     "boot"},
    {"txc.file.upload", "{'path': '/flash/a', 'upload': 7}", ERROR_INVALID, "upload.append"},
    {"txc.file.upload", "{'path': '/flash/a', 'upload': 1}", ERROR_INVALID, "empty"},
    {"txc.file.copy", "{'from': '/flash/a', 'to': '/system/a'}", ERROR_NEEDS_FORCE, "/system"},
    {"txc.file.copy", "{'from': '/flash/a', 'to': '/flash/A'}", ERROR_INVALID, "different"},
    {"txc.file.copy", "{'from': '/flash/%040d', 'to': '/flash/twenty-four-characters.x'}",
     ERROR_INVALID, "too long"},
    {"txc.file.rename", "{'from': '/system/a', 'to': '/flash/a'}", ERROR_INVALID, "its disk"},
    {"txc.file.rename", "{'from': '/system/a', 'to': '/system/b'}", ERROR_NEEDS_FORCE, "/system"},
    {"txc.file.clean", "{'path': '/ramdisk'}", ERROR_NEEDS_FORCE, "every file"},
    {"txc.file.clean", "{'path': '/system', 'force': true}", ERROR_INVALID, "firmware"},
    {"txc.program.run", "{'path': '/flash/a\\rrun'}", ERROR_INVALID, "printable"},
};

START_TEST(bad_input_never_reaches_the_shell)
{
    struct rig *rig = txc_online(NULL, NULL);
    char commands[64];
    some_bytes(rig, 0);
    /* A format in the table stands for that many zeros. */
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
    assert_outcome(rig_call(rig, refused[_i].method, refused[_i].params, 0), refused[_i].kind,
                   refused[_i].words);
    rig_run(rig, SEC(1));
    ck_assert_str_eq(txc_commands(rig, commands, sizeof commands), "get_ser_num");
    txc_end(rig);
}
END_TEST

static const char *const shells[] = {"dir_width=0", "shell_errors=no,dir_width=20"};

START_TEST(files_are_managed_and_each_change_is_checked)
{
    struct rig *rig = txc_online(NULL, shells[_i]);
    txc_put_file(rig, "/ramdisk/1 free file", "one\\r\\n");
    assert_success(
        rig_call(rig, "txc.file.copy", "{'from': '/ramdisk/1 free file', 'to': '/ramdisk/b'}"));
    assert_outcome(
        rig_call(rig, "txc.file.rename", "{'from': '/ramdisk/1 free file', 'to': '/ramdisk/b'}"),
        ERROR_DEVICE, "exists already");
    assert_success(rig_call(rig, "txc.file.rename", "{'from': '/ramdisk/b', 'to': '/ramdisk/c'}"));
    txc_assert_json(rig_call(rig, "txc.file.list", "{'path': '/ramdisk/'}")->result,
                    "{'files': [{'name': '1 free file', 'size': 5}, {'name': 'c', 'size': 5}], "
                    "'free': 2097142}");
    txc_assert_json(txc_result(rig_call(rig, "txc.file.read", "{'path': '/ramdisk/c'}"), "text"),
                    "'one\\n'");
    assert_success(rig_call(rig, "txc.file.delete", "{'path': '/ramdisk/c'}"));
    assert_outcome(rig_call(rig, "txc.file.delete", "{'path': '/ramdisk/c'}"), ERROR_DEVICE,
                   "no file /ramdisk/c");
    rig_sim_configure(rig, "name_limit=3");
    assert_outcome(
        rig_call(rig, "txc.file.copy", "{'from': '/ramdisk/1 free file', 'to': '/flash/long'}"),
        ERROR_DEVICE, _i ? "said nothing" : "name too long");
    txc_put_file(rig, "/flash/x", "x");
    assert_success(rig_call(rig, "txc.file.clean", "{'path': '/flash', 'force': true}"));
    ck_assert(txc_file_size(rig, "/flash/x") < 0 && txc_file_size(rig, "/ramdisk/c") < 0);
    txc_end(rig);
}
END_TEST

static const struct {
    const char *options;
    size_t size;
} uploads[] = {
    {"xmodem_check=crc", 1},
    {"xmodem_check=sum", 1025},
    {"xmodem_delay=0ms", 1024},
    {"xmodem_nak_block=2,xmodem_nak_times=10,flash_delay=20s", 3000},
    {"delivery=bytes", 300 * 1024 + 5},
};

START_TEST(an_upload_arrives_whole)
{
    struct rig *rig = txc_online(NULL, uploads[_i].options);
    size_t size = uploads[_i].size;
    int id = some_bytes(rig, size);
    char *hex = must_alloc(2 * size + 1);
    text_hex(hex, 2 * size + 1, rig->uploads->bytes, size, "");
    struct rig_call *call = rig_call(rig, "txc.file.upload", UPLOAD, id);
    assert_success(call);
    ck_assert(call->progress.done == (int64_t)size && call->progress.total == (int64_t)size);
    json_t *file = rig_sim_call(rig, "sim.txc.file.read", "{'path': '/flash/C My Prog.bin'}");
    ck_assert(strcmp(json_string_value(json_object_get(file, "hex")), hex) == 0);
    json_decref(file);
    free(hex);
    assert_cycling_at_the_prompt(rig);
    txc_end(rig);
}
END_TEST

static const char *const failures[][2] = {
    {"xmodem_can_block=2", "refused the file"},
    {"xmodem_nak_block=2,xmodem_nak_times=99", "kept rejecting"},
    {"flash_size=3000", "too full"},
    {"name_limit=3", "never asked"},
    {"xmodem_delay=5500ms", "never asked"},
};

START_TEST(a_failed_upload_leaves_the_controller_at_its_prompt)
{
    struct rig *rig = txc_online(NULL, failures[_i][0]);
    struct rig_call *call = rig_call(rig, "txc.file.upload", UPLOAD, some_bytes(rig, 5000));
    ck_assert_msg(strstr(call->error.message, failures[_i][1]), "%s", call->error.message);
    assert_cycling_at_the_prompt(rig);
    txc_end(rig);
}
END_TEST

static const char *const full_disks[] = {"full_disk=refuse", "full_disk=cancel",
                                         "full_disk=discard"};

START_TEST(a_disk_that_is_fuller_than_it_said_is_an_error)
{
    struct rig *rig = txc_online(NULL, full_disks[_i]);
    struct rig_call *call = rig_begin(rig, "txc.file.upload", UPLOAD, some_bytes(rig, 5000));
    RIG_AWAIT(rig, rig_count_frames(rig, "shell command") == 3);
    rig_sim_set(rig, "flash_size", 3000);
    RIG_AWAIT(rig, call->done);
    assert_outcome(call, ERROR_DEVICE, "not full");
    assert_cycling_at_the_prompt(rig);
    txc_end(rig);
}
END_TEST

START_TEST(an_upload_may_be_abandoned_at_any_time)
{
    struct rig *rig = txc_online(NULL, "link_baud=115200");
    for (usec_t delay = 0; delay < MSEC(2600); delay += MSEC(37)) {
        struct rig_call *call = rig_begin(rig, "txc.file.upload", UPLOAD, some_bytes(rig, 9000));
        rig_run(rig, delay);
        rig_cancel(rig, call);
        RIG_AWAIT_WITHIN(rig, SEC(3), call->done);
        rig_run(rig, MSEC(10));
        ck_assert(rig->link->state == LINK_ONLINE && rig_sim_get(rig, "xmodem") == 0);
    }
    txc_end(rig);
}
END_TEST

START_TEST(a_file_is_not_typed_into_the_shell_once_the_receiver_has_given_up)
{
    struct rig *rig = txc_online(NULL, "xmodem_timeout=3s");
    char text[4000], commands[2048];
    for (size_t i = 0; i < sizeof text; i++)
        text[i] = "erase_boot\r"[i % 11];
    struct rig_call *call =
        rig_begin(rig, "txc.file.upload", UPLOAD, rig_upload(rig, text, sizeof text));
    RIG_AWAIT(rig, rig_count_frames(rig, "XMODEM block") == 2);
    if (_i)
        rig_stall(rig, SEC(10));
    else
        rig_fault(rig, (struct fault){FAULT_LOSE, TO_HOST});
    RIG_AWAIT(rig, call->done);
    ck_assert_uint_eq(rig_count_frames(rig, "XMODEM block"), 2);
    ck_assert_ptr_null(strstr(txc_commands(rig, commands, sizeof commands), "erase_boot"));
    assert_outcome(call, ERROR_TIMEOUT, "stopped answering");
    assert_cycling_at_the_prompt(rig);
    txc_end(rig);
}
END_TEST

START_TEST(a_controller_left_in_an_upload_is_brought_back)
{
    struct rig *rig = txc_online(NULL, NULL);
    struct rig_call *call = rig_begin(rig, "txc.file.upload", UPLOAD, some_bytes(rig, 90000));
    RIG_AWAIT(rig, rig_sim_get(rig, "xmodem_blocks") == 3);
    rig_fault(rig, (struct fault){_i ? FAULT_UNPLUG : FAULT_SILENCE, .duration = SEC(_i ? 1 : 60)});
    RIG_AWAIT_WITHIN(rig, SEC(30), call->done);
    ck_assert_int_ne(call->error.kind, ERROR_NONE);
    RIG_AWAIT_WITHIN(rig, SEC(_i ? 4 : 62), rig->link->state == LINK_ONLINE);
    assert_cycling_at_the_prompt(rig);
    rig_destroy(rig);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("txc files");
    TCase *tcase = suite_case(suite, "files");
    tcase_add_test(tcase, a_command_waits_for_outputs_off_and_the_cycle_resumes);
    tcase_add_test(tcase, shell_replies_may_be_split_anywhere);
    tcase_add_test(tcase, a_shell_that_does_not_answer_times_out);
    tcase_add_test(tcase, long_output_is_an_error_and_not_a_cut_result);
    tcase_add_loop_test(tcase, bad_input_never_reaches_the_shell, 0, COUNT_OF(refused));
    tcase_add_loop_test(tcase, files_are_managed_and_each_change_is_checked, 0, COUNT_OF(shells));
    tcase_add_loop_test(tcase, an_upload_arrives_whole, 0, COUNT_OF(uploads));
    tcase_add_loop_test(tcase, a_failed_upload_leaves_the_controller_at_its_prompt, 0,
                        COUNT_OF(failures));
    tcase_add_loop_test(tcase, a_disk_that_is_fuller_than_it_said_is_an_error, 0,
                        COUNT_OF(full_disks));
    tcase_add_test(tcase, an_upload_may_be_abandoned_at_any_time);
    tcase_add_loop_test(tcase, a_file_is_not_typed_into_the_shell_once_the_receiver_has_given_up, 0,
                        2);
    tcase_add_loop_test(tcase, a_controller_left_in_an_upload_is_brought_back, 0, 2);
    return suite;
}
