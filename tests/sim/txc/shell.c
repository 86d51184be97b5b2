/* The simulated TX Controller's shell, disks, programs and uploads. */
#include <stdio.h>

#include "host.h"

static json_int_t size_of(struct host *host, const char *path)
{
    json_t *files = json_object_get(call(host, "sim.txc.files", "{}"), "files");
    return json_object_get(files, path) ? json_integer_value(json_object_get(files, path)) : -1;
}

static void expect(struct host *host, const char *line, const char *part)
{
    const char *output = type(host, line);
    ck_assert_msg(strstr(output, part), "no \"%s\" in: %s", part, output);
}

START_TEST(the_shell_echoes_answers_and_prompts)
{
    struct host *host = host_create("name=tx,serial=0123456789");
    ck_assert_str_eq(type(host, "\rget_ser_num"),
                     "\r\ntx/USB>get_ser_num\r\n0123456789\r\ntx/USB>");
    set(host, "interface", "bluetooth");
    ck_assert_str_eq(type(host, ""), "\r\ntx/Bluetooth>");
    expect(host, "?", "xrecv\r\n");
    expect(host, "version", "1.30");
    expect(host, "get_board_ver", "\nC\r");
    expect(host, "get_eeprom", "00:13:7B");
}
END_TEST

START_TEST(the_shell_records_what_it_ran)
{
    struct host *host = host_create("");
    type(host, "del /flash/none\r\x18stop\rstox\bp");
    json_t *wanted = json_pack("{s:[ss], s:[s]}", "executed", "del /flash/none", "stop", "rejected",
                               "\\x18stop");
    ck_assert(json_equal(call(host, "sim.txc.commands", "{}"), wanted));
    json_decref(wanted);
}
END_TEST

START_TEST(dir_lists_sizes_names_and_free_space)
{
    struct host *host = host_create("dir_width=0");
    expect(host, "dir system",
           "Content of directory \"system\"\r\n<DIR> ..\r\n1990 Deutsch.lang\r\n"
           "617300 ft_robo_if08.eno\r\n74528 RoboLib.dll\r\n1 dirs, 3 files, 693818 bytes\r\n"
           "339.940 bytes of 1.033.758 bytes are free on device \"system\"\r\n");
}
END_TEST

START_TEST(files_are_copied_renamed_typed_and_deleted)
{
    struct host *host = host_create("");
    ck_assert(call(host, "sim.txc.file.write", "{'path': '/ramdisk/a b', 'text': 'hi'}"));
    type(host,
         "copy \"/ramdisk/a b\" /flash/\"c d\"\rren \"/flash/c d\" e\rcopy /flash/e /flash/e");
    expect(host, "type /flash/e", "\r\nhi\r\n");
    expect(host, "ren /flash/e /flash/sys_par.ini", "file exists");
    type(host, "del \"/ramdisk/a b\"");
    expect(host, "type \"/ramdisk/a b\"", "file not found");
    type(host, "clean_disk /flash");
    ck_assert(size_of(host, "/flash/e") == -1 && size_of(host, "/flash/sys_par.ini") > 0);
}
END_TEST

START_TEST(disks_are_limited_and_only_flash_outlasts_a_reset)
{
    struct host *host = host_create("flash_size=100");
    ck_assert(!call(host, "sim.txc.file.write", "{'path': '/flash/a', 'size': 100}"));
    ck_assert(!call(host, "sim.txc.file.write", "{'path': '/usb/a'}"));
    ck_assert(call(host, "sim.txc.file.write", "{'path': '/ramdisk/a', 'size': 50}"));
    type(host, "copy /ramdisk/a /flash/a");
    expect(host, "copy /ramdisk/a /flash/b", "disk full");
    inject(host, FAULT_RESET);
    ck_assert(size_of(host, "/flash/a") == 50 && size_of(host, "/ramdisk/a") == -1);
}
END_TEST

static struct host *with_program(const char *settings)
{
    struct host *host = host_create(settings);
    call(host, "sim.txc.file.write", "{'path': '/flash/p.bin', 'size': 10}");
    type(host, "load /flash/p.bin\rrun");
    ck_assert_str_eq(get_text(host, "program"), "loaded");
    wait_for(SEC(1));
    type(host, "run");
    ck_assert_int_eq(get(host, "O1"), 512);
    return host;
}

START_TEST(run_is_ignored_right_after_load_or_stop)
{
    struct host *host = with_program("");
    type(host, "stop\rrun");
    ck_assert(get(host, "O1") == 0 && get(host, "program_starts") == 1);
    expect(host, "load /flash/sys_par.ini", "not a program");
}
END_TEST

START_TEST(frames_interrupt_a_program)
{
    struct host *host = with_program(_i ? "only_io_interrupts=yes" : "");
    host->heard_size = 0;
    ask(host, ECHO, 0, "", 0);
    ck_assert_int_eq(get(host, "O1"), _i ? 512 : 0);
    exchange(host, 0);
    ck_assert_str_eq(get_text(host, "program"), "loaded");
}
END_TEST

START_TEST(an_update_must_be_flushed_before_the_reset)
{
    struct host *host = host_create("");
    call(host, "sim.txc.file.write", "{'path': '/flash/ft_robo_if08.eno', 'size': 700000}");
    type(host, "auto_sync off\rcopy /flash/ft_robo_if08.eno /system/ft_robo_if08.eno");
    ck_assert_int_eq(size_of(host, "/system/ft_robo_if08.eno"), 700000);
    type(host, _i ? "flush_disk system" : "flush_disk flash");
    inject(host, FAULT_RESET);
    ck_assert_int_eq(strlen(type(host, "")) > 0, _i);
}
END_TEST

START_TEST(erasing_the_firmware_is_fatal)
{
    struct host *host = host_create("");
    type(host,
         CHOICES("erase_boot", "erase_flashdisks", "erase_disk system", "format system 1M")[_i]);
    inject(host, FAULT_RESET);
    ck_assert_str_eq(type(host, ""), "");
}
END_TEST

/* Returns the start byte. */
static int begin_upload(struct host *host, int size)
{
    char line[40];
    set(host, "xmodem_check", "sum");
    snprintf(line, sizeof line, "xrecv /flash/f %d", size);
    expect(host, line, "USB>");
    host->heard_size = 0;
    wait_for(MSEC(990));
    ck_assert_int_eq(next_byte(host), -1);
    wait_for(MSEC(10));
    return next_byte(host);
}

static int send_block(struct host *host, int number, int damage)
{
    uint8_t block[132] = {0x01, number, ~number, number, [131] = number + damage};
    say(host, block, sizeof block);
    return next_byte(host);
}

START_TEST(an_upload_survives_damage_repeats_and_block_256)
{
    struct host *host = host_create("xmodem_nak_block=257");
    ck_assert_int_eq(begin_upload(host, 300 * 128 - 127), NAK);
    ck_assert_int_eq(send_block(host, 1, 1), NAK);
    ck_assert_int_eq(send_block(host, 1, 0), ACK);
    for (int number = 1; number <= 300; number++) {
        if (number == 257)
            ck_assert_int_eq(send_block(host, number, 0), NAK);
        ck_assert_int_eq(send_block(host, number, 0), ACK);
    }
    ck_assert_str_eq(say(host, "\x04", 1), "\x06"
                                           "done\r\n");
    json_t *file = call(host, "sim.txc.file.read", "{'path': '/flash/f'}");
    ck_assert_str_eq(json_string_value(json_object_get(file, "hex")) + 2 * 299 * 128, "2c");
}
END_TEST

START_TEST(a_cancelled_upload_leaves_no_file)
{
    struct host *host =
        host_create(CHOICES("xmodem_can_block=2", "flash_size=200,full_disk=cancel", "")[_i]);
    begin_upload(host, 256);
    ck_assert_int_eq(send_block(host, 1, 0), ACK);
    ck_assert_int_eq(send_block(host, _i == 2 ? 3 : 2, 0), CAN);
    say(host, "\x04", 1);
    expect(host, "version", "1.30");
    ck_assert_int_eq(size_of(host, "/flash/f"), -1);
}
END_TEST

START_TEST(a_full_disk_refuses_an_upload_or_loses_it)
{
    struct host *host = host_create("flash_size=100");
    ck_assert_int_eq(begin_upload(host, 128), CAN);
    set(host, "full_disk", "discard");
    ck_assert_int_eq(begin_upload(host, 128), NAK);
    ck_assert_int_eq(send_block(host, 1, 0), ACK);
    ck_assert_int_eq(say(host, "\x04", 1)[0], ACK);
    ck_assert_int_eq(size_of(host, "/flash/f"), -1);
}
END_TEST

START_TEST(an_abandoned_upload_waits_until_it_is_cancelled)
{
    struct host *host = host_create("");
    begin_upload(host, 256);
    say(host, "\x01\x01\xfe", 3);
    wait_for(SEC(600));
    ck_assert_int_eq(next_byte(host), NAK);
    ck_assert_str_eq(type(host, "version"), "");
    expect(host, "\x18\x18\x18version", "1.30");
}
END_TEST

START_TEST(a_doubtful_shell_follows_its_options)
{
    struct host *host = host_create("name=tx,prompt_backslash=yes,drops_debris=yes,line_limit=7,"
                                    "shell_errors=no,shell_quiet=100ms");
    expect(host, "\x18versions", "1.30");
    ck_assert_str_eq(type(host, "what"), "what\r\ntx\\USB>");
    host->heard_size = 0;
    ask(host, ECHO, 0, "", 0);
    ck_assert_str_eq(type(host, "version"), "");
}
END_TEST

START_TEST(flash_programs_and_uploads_can_take_their_time)
{
    struct host *host = with_program("flash_delay=3s,program_time=2s,xmodem_timeout=5s");
    ck_assert(!strchr(type(host, "del /flash/p.bin"), '>'));
    wait_for(SEC(3));
    ck_assert(strchr((const char *)host->heard, '>') && get(host, "O1") == 0);
    begin_upload(host, 1);
    wait_for(SEC(5));
    expect(host, "version", "1.30");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("simulated txc");
    TCase *tcase = host_case(suite, "shell");
    tcase_add_test(tcase, the_shell_echoes_answers_and_prompts);
    tcase_add_test(tcase, the_shell_records_what_it_ran);
    tcase_add_test(tcase, dir_lists_sizes_names_and_free_space);
    tcase_add_test(tcase, files_are_copied_renamed_typed_and_deleted);
    tcase_add_test(tcase, disks_are_limited_and_only_flash_outlasts_a_reset);
    tcase_add_test(tcase, run_is_ignored_right_after_load_or_stop);
    tcase_add_loop_test(tcase, frames_interrupt_a_program, 0, 2);
    tcase_add_loop_test(tcase, an_update_must_be_flushed_before_the_reset, 0, 2);
    tcase_add_loop_test(tcase, erasing_the_firmware_is_fatal, 0, 4);
    tcase_add_test(tcase, an_upload_survives_damage_repeats_and_block_256);
    tcase_add_loop_test(tcase, a_cancelled_upload_leaves_no_file, 0, 3);
    tcase_add_test(tcase, a_full_disk_refuses_an_upload_or_loses_it);
    tcase_add_test(tcase, an_abandoned_upload_waits_until_it_is_cancelled);
    tcase_add_test(tcase, a_doubtful_shell_follows_its_options);
    tcase_add_test(tcase, flash_programs_and_uploads_can_take_their_time);
    return suite;
}
