/* Stored programs, the firmware update, and every method on every kind of firmware and link. */
#include <stdio.h>

#include "drivers/txc/fixture.h"

#define RUN "{'path': '/flash/error demo.bin'}"
#define FIRMWARE                                                                                   \
    "'Deutsch.lang': 1, 'robolib.dll': 2, 'ft_robo_if08.eno': 3, 'boot_fs.img': 4, 'phase0.bin': " \
    "5"

static struct rig *with_program(const char *driver_options, const char *model_options)
{
    struct rig *rig = txc_online(driver_options, model_options);
    txc_put_file(rig, "/flash/error demo.bin", "code");
    return rig;
}

static bool is_running(struct rig *rig)
{
    enum { NONE, LOADED, RUNNING };
    return rig_sim_get(rig, "program") == RUNNING;
}

static void assert_stopped_by_command(struct rig *rig)
{
    char commands[512];
    RIG_AWAIT_WITHIN(rig, SEC(2), !is_running(rig) && !rig->link->program_running);
    ck_assert_ptr_nonnull(strstr(txc_commands(rig, commands, sizeof commands), "run|stop"));
}

enum { BY_METHOD, BY_SHELL, BY_OWNER, BY_CLOSING, WAYS };

START_TEST(a_program_runs_without_frames_until_it_is_stopped)
{
    struct rig *rig = with_program(NULL, "run_guard=990ms");
    assert_success(rig_call(rig, "txc.program.run", RUN));
    rig_forget(rig);
    rig_run(rig, SEC(60));
    ck_assert(is_running(rig) && rig->link->program_running && rig->link->state == LINK_PAUSED);
    ck_assert_uint_eq(rig->frame_count, 0);
    if (_i == BY_METHOD)
        assert_success(rig_call(rig, "txc.program.stop", "{}"));
    else if (_i == BY_SHELL)
        assert_success(rig_call(rig, "txc.shell", "{'command': 'stop', 'force': true}"));
    else if (_i == BY_CLOSING)
        rig_close(rig);
    rig->link->stop_program = _i == BY_OWNER;
    rig_touch(rig);
    assert_stopped_by_command(rig);
    RIG_AWAIT_WITHIN(rig, SEC(1), rig->link->state == (_i == BY_CLOSING ? LINK_DOWN : LINK_ONLINE));
    ck_assert(!rig->link->stop_program && rig_sim_get(rig, "O1") == 0);
    rig_destroy(rig);
}
END_TEST

START_TEST(a_forced_run_is_a_program_like_any_other)
{
    struct rig *rig = with_program(NULL, NULL);
    struct rig_call *load = rig_begin(
        rig, "txc.shell", "{'command': 'load \\\"/flash/error demo.bin\\\"', 'force': true}");
    struct rig_call *run = rig_begin(rig, "txc.shell", "{'command': '  RUN ', 'force': true}");
    struct rig_call *behind = rig_begin(rig, "txc.shell", "{'command': 'help', 'force': true}");
    ck_assert_uint_eq(load->job->flags, JOB_PAUSES | JOB_SIDE_DOOR);
    ck_assert_uint_eq(run->job->flags,
                      JOB_PAUSES | JOB_SIDE_DOOR | JOB_STARTS_PROGRAM | JOB_ENDS_WITH_CLIENT);
    ck_assert_uint_eq(behind->job->flags, JOB_PAUSES);
    RIG_AWAIT(rig, behind->done);
    assert_success(run);
    assert_outcome(behind, ERROR_OFFLINE, "stored program");
    ck_assert(is_running(rig) && rig->link->program_running);
    txc_end(rig);
}
END_TEST

START_TEST(a_file_that_does_not_load_starts_no_other_program)
{
    static const char *const files[][2] = {{"/flash/notes.txt", "ends in .bin"},
                                           {"/flash/none.bin", "no file"},
                                           {"/flash/empty.bin", "has 0 bytes"},
                                           {"/ramdisk/huge.bin", "has 900000 bytes"}};
    struct rig *rig = with_program(NULL, "shell_errors=no");
    char *huge = memset(must_alloc(900001), 'x', 900000);
    txc_put_file(rig, "/flash/notes.txt", "text");
    txc_put_file(rig, "/flash/empty.bin", "");
    assert_success(rig_call(rig, "txc.file.upload", "{'path': '/ramdisk/huge.bin', 'upload': %d}",
                            rig_upload(rig, huge, 900000)));
    free(huge);
    assert_success(rig_call(rig, "txc.program.run", RUN));
    assert_success(rig_call(rig, "txc.program.stop", "{}"));
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        struct rig_call *call = rig_call(rig, "txc.program.run", "{'path': '%s'}", files[i][0]);
        assert_outcome(call, i == 0 ? ERROR_INVALID : ERROR_DEVICE, files[i][1]);
    }
    assert_success(rig_call(rig, "txc.program.stop", "{}"));
    ck_assert_int_eq(rig_sim_get(rig, "program_starts"), 1);
    txc_end(rig);
}
END_TEST

START_TEST(a_load_that_complains_is_not_followed_by_run)
{
    struct rig *rig = with_program(NULL, NULL);
    assert_success(rig_call(rig, "txc.program.run", RUN));
    assert_success(rig_call(rig, "txc.program.stop", "{}"));
    rig_sim_configure(rig, "line_limit=20"); /* it echoes the whole name, and keeps a part */
    assert_outcome(rig_call(rig, "txc.program.run", RUN), ERROR_DEVICE, "not found");
    ck_assert_int_eq(rig_sim_get(rig, "program_starts"), 1);
    txc_end(rig);
}
END_TEST

START_TEST(a_program_has_ended_only_once_its_outputs_are_confirmed_off)
{
    struct rig *rig = with_program(NULL, NULL);
    assert_success(rig_call(rig, "txc.program.run", RUN));
    uint64_t cycles = rig->link->stats.cycles;
    rig->link->stop_program = true;
    rig_touch(rig);
    RIG_AWAIT(rig, !rig->link->program_running);
    ck_assert_uint_gt(rig->link->stats.cycles, cycles);
    txc_end(rig);
}
END_TEST

START_TEST(a_start_that_is_called_off_at_any_time_leaves_nothing_running)
{
    struct rig *rig = with_program(NULL, "link_latency=4ms");
    for (usec_t delay = 0; delay < MSEC(1300); delay += delay < MSEC(1100) ? MSEC(31) : MSEC(3)) {
        struct rig_call *call = rig_begin(rig, "txc.program.run", RUN);
        rig_run(rig, delay);
        rig_cancel(rig, call);
        rig->link->stop_program = call->done;
        rig_touch(rig);
        rig_run(rig, MSEC(15));
        ck_assert(!is_running(rig));
        RIG_AWAIT(rig, call->done && rig->link->state == LINK_ONLINE);
        ck_assert(!is_running(rig) && !rig->link->program_running && !rig->link->stop_program);
    }
    ck_assert_int_gt(rig_sim_get(rig, "program_starts"), 10);
    txc_end(rig);
}
END_TEST

START_TEST(a_program_is_stopped_after_a_lost_link)
{
    struct rig *rig = with_program(NULL, "only_io_interrupts=yes");
    assert_success(rig_call(rig, "txc.program.run", RUN));
    rig_fault(rig, (struct fault){_i ? FAULT_UNPLUG : FAULT_SILENCE, .duration = SEC(5)});
    rig->link->stop_program = true;
    rig_touch(rig);
    RIG_AWAIT(rig, rig->losses > 0);
    rig_await_online(rig);
    assert_stopped_by_command(rig);
    ck_assert(!rig->link->stop_program);
    rig_destroy(rig);
}
END_TEST

START_TEST(frames_end_a_program_if_the_shell_is_deaf)
{
    struct rig *rig = with_program(NULL, NULL);
    assert_success(rig_call(rig, "txc.program.run", RUN));
    rig_sim_configure(rig, "shell_quiet=60s");
    rig_fault(rig, (struct fault){FAULT_SILENCE, .duration = MSEC(50)});
    struct rig_call *stop = rig_begin(rig, "txc.program.stop", "{}");
    RIG_AWAIT_WITHIN(rig, MSEC(500), !is_running(rig));
    RIG_AWAIT(rig, stop->done);
    ck_assert_ptr_nonnull(strstr(rig->link->warnings[0], "did not confirm `stop`"));
    txc_end(rig);
}
END_TEST

START_TEST(a_stop_asked_for_while_connecting_reaches_the_shell)
{
    for (usec_t delay = 1; delay < MSEC(500); delay += MSEC(40)) {
        struct rig *rig = rig_create("txc", NULL, "txc", NULL);
        char commands[64];
        rig_run(rig, delay);
        rig->link->stop_program = true;
        rig_touch(rig);
        rig_await_online(rig);
        ck_assert_ptr_nonnull(strstr(txc_commands(rig, commands, sizeof commands), "stop"));
        ck_assert(!rig->link->stop_program);
        txc_end(rig);
    }
}
END_TEST

START_TEST(closing_does_not_wait_for_a_slow_command)
{
    struct rig *rig = txc_online(NULL, NULL);
    rig_sim_configure(rig, "shell_quiet=5s");
    rig_begin(rig, "txc.file.list", "{}");
    rig_run(rig, SEC(1));
    usec_t began = rig_now(rig);
    rig_close(rig);
    ck_assert_int_eq(rig_now(rig), began);
    rig_destroy(rig);
}
END_TEST

START_TEST(closing_at_any_time_of_a_start_leaves_nothing_running)
{
    for (usec_t delay = 0; delay < MSEC(1300); delay += delay < MSEC(1100) ? MSEC(31) : MSEC(3)) {
        struct rig *rig = with_program(NULL, "link_latency=4ms");
        rig_begin(rig, "txc.program.run", RUN);
        rig_run(rig, delay);
        usec_t began = rig_now(rig);
        rig_close(rig);
        ck_assert(rig->link->closed && rig_now(rig) < began + SEC(1));
        rig_run(rig, SEC(2));
        ck_assert(!is_running(rig) && rig_sim_get(rig, "O1") == 0);
        rig_destroy(rig);
    }
}
END_TEST

/* Uploads 1 to 6 have 1001 to 6001 bytes, 7 is empty and 8 is huge. */
static struct rig_call *begin_update(struct rig *rig, const char *files, bool force)
{
    uint8_t *zeros = must_alloc(1 << 20);
    for (size_t id = 1; id <= 8; id++)
        rig_upload(rig, zeros, id == 8 ? 1 << 20 : id == 7 ? 0 : 1000 * id + 1);
    free(zeros);
    return rig_begin(rig, "txc.firmware.update", "{'files': {%s}, 'force': %s}", files,
                     force ? "true" : "false");
}

START_TEST(firmware_is_installed_in_the_vendors_order_whatever_happens_to_the_call)
{
    struct rig *rig = with_program(NULL, "flash_delay=2s");
    struct rig_call *call = begin_update(rig, FIRMWARE, true);
    RIG_AWAIT(rig, call->progress_reports > 3);
    rig_cancel(rig, call);
    RIG_AWAIT(rig, call->done);
    assert_success(call);
    char commands[2048], changes[2048] = "";
    txc_commands(rig, commands, sizeof commands);
    for (char *rest = commands, *line; (line = strsep(&rest, "|"));) {
        if (strncmp(line, "dir ", 4) != 0)
            snprintf(changes + strlen(changes), sizeof changes - strlen(changes), "%s|", line);
    }
    ck_assert_str_eq(
        changes,
        "get_ser_num|xrecv \"/ramdisk/phase0.bin\" 5001|xrecv \"/ramdisk/boot_fs.img\" 4001|"
        "clean_disk flash|auto_sync off|xrecv \"/flash/ft_robo_if08.eno\" 3001|"
        "xrecv \"/flash/RoboLib.dll\" 2001|xrecv \"/flash/Deutsch.lang\" 1001|flush_disk flash|"
        "copy /flash/ft_robo_if08.eno /system/ft_robo_if08.eno|"
        "copy /flash/RoboLib.dll /system/RoboLib.dll|copy /flash/Deutsch.lang /system/Deutsch.lang|"
        "flush_disk system|del /flash/ft_robo_if08.eno|del /flash/RoboLib.dll|"
        "del /flash/Deutsch.lang|flush_disk flash|auto_sync on|");
    ck_assert_int_eq(txc_file_size(rig, "/system/RoboLib.dll"), 2001);
    txc_end(rig);
}
END_TEST

START_TEST(a_failed_update_leaves_auto_sync_on_and_the_system_disk_flushed)
{
    struct rig *rig = txc_online(NULL, _i ? "system_size=10000" : "flash_size=4000");
    struct rig_call *call = begin_update(rig, FIRMWARE ", 'English.lang': 6", true);
    RIG_AWAIT(rig, call->done);
    assert_outcome(call, ERROR_DEVICE, "full");
    ck_assert(rig_sim_get(rig, "auto_sync") && !rig_sim_get(rig, "system_unflushed"));
    txc_end(rig);
}
END_TEST

static const char *const bad_firmware[][2] = {
    {"'phase0.bin': 5", "no boot_fs.img"},   {FIRMWARE ", 'other.eno': 6", "more than one .eno"},
    {FIRMWARE ", 'readme': 6", "no part"},   {FIRMWARE ", 'DEUTSCH.LANG': 6", "same file"},
    {FIRMWARE ", 'a.lang': 1", "same file"}, {FIRMWARE ", 'a\\rb.lang': 6", "printable"},
    {FIRMWARE ", 'a.lang': 'x'", "number"},  {FIRMWARE ", 'a.lang': 99", "no upload 99"},
    {FIRMWARE ", 'a.lang': 7", "empty"},     {FIRMWARE ", 'a.lang': 8", "flash disk holds"},
};

START_TEST(all_files_are_checked_before_the_first_byte)
{
    struct rig *rig = txc_online(NULL, NULL);
    assert_outcome(begin_update(rig, bad_firmware[_i][0], true), ERROR_INVALID,
                   bad_firmware[_i][1]);
    txc_end(rig);
}
END_TEST

START_TEST(an_update_needs_force_and_a_cable)
{
    struct rig *rig = txc_online(_i ? "bluetooth=yes" : NULL, NULL);
    assert_outcome(begin_update(rig, FIRMWARE, _i), _i ? ERROR_UNSUPPORTED : ERROR_NEEDS_FORCE,
                   _i ? "USB" : "not been tried");
    txc_end(rig);
}
END_TEST

/* Each of the simulator's options for what is not known, away from its default. */
static const char *const unknowns[][2] = {
    {"bluetooth=yes,timeout=1s", "interface=bluetooth,link_latency=18ms,link_baud=115200"},
    {"period=200ms", "extensions=2"},
    {NULL, "delivery=bytes"},
    {NULL, "silence_timeout=50ms"},
    {NULL, "silence_timeout=50ms,silence_drops_outputs=yes,checks_sid=yes"},
    {NULL, "silence_timeout=off,unplug_drops_outputs=yes"},
    {NULL, "shell_ends_session=yes,session_keeps_ids=no"},
    {NULL, "shell_ends_session=yes,session_keeps_config=yes,ids_must_grow=yes"},
    {NULL, "sid_restarts=yes,frame_timeout=10ms,drops_damaged=yes,bad_request=shell"},
    {NULL, "padding=255,reply_from=2,side_ids=junk,bad_request=empty"},
    {NULL, "settle_all=yes,has_15k=no,button_unit=10ms,counter_sticks=yes,bad_duty_stops=yes"},
    {NULL, "rename=until_reset,shows_repeated_id=yes,zero_lag=2"},
    {NULL, "shell_quiet=90ms,drops_debris=yes,shell_errors=no,prompt_backslash=yes,line_limit=77"},
    {NULL, "upload_loads=no,xmodem_timeout=3s,only_io_interrupts=yes,program_time=100ms"},
};

START_TEST(everything_works_whatever_is_unknown)
{
    struct rig *rig = txc_online(unknowns[_i][0], unknowns[_i][1]);
    rig_configure(rig, "I1.mode=distance");
    rig_sim_set(rig, "I1", 42);
    for (int round = 0; round < 2; round++) {
        assert_success(rig_call(rig, "txc.move", "{'motors': {'M2': 512}, 'distance': 30}"));
        assert_success(rig_call(rig, "txc.display", "{'text': 'Hello'}"));
        assert_success(rig_call(rig, "txc.rename", "{'name': 'Round %d'}", round));
        assert_success(rig_call(rig, "txc.i2c.read", "{'address': 104, 'register': 1}"));
        assert_success(rig_call(rig, "txc.bt.status", "{}"));
        assert_success(rig_call(rig, "txc.file.upload", "{'path': '/flash/a.bin', 'upload': %d}",
                                rig_upload(rig, "code", 4)));
        assert_success(rig_call(rig, "txc.program.run", "{'path': '/flash/a.bin'}"));
        ck_assert(is_running(rig));
        rig_run(rig, MSEC(200));
        assert_success(rig_call(rig, "txc.program.stop", "{}"));
        ck_assert(rig_read(rig, "I1") == 42 && rig_read(rig, "C2") == 30);
    }
    txc_end(rig);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("txc programs");
    TCase *tcase = suite_case(suite, "programs");
    tcase_add_loop_test(tcase, a_program_runs_without_frames_until_it_is_stopped, 0, WAYS);
    tcase_add_test(tcase, a_forced_run_is_a_program_like_any_other);
    tcase_add_test(tcase, a_file_that_does_not_load_starts_no_other_program);
    tcase_add_test(tcase, a_load_that_complains_is_not_followed_by_run);
    tcase_add_test(tcase, a_program_has_ended_only_once_its_outputs_are_confirmed_off);
    tcase_add_test(tcase, a_start_that_is_called_off_at_any_time_leaves_nothing_running);
    tcase_add_loop_test(tcase, a_program_is_stopped_after_a_lost_link, 0, 2);
    tcase_add_test(tcase, frames_end_a_program_if_the_shell_is_deaf);
    tcase_add_test(tcase, a_stop_asked_for_while_connecting_reaches_the_shell);
    tcase_add_test(tcase, closing_does_not_wait_for_a_slow_command);
    tcase_add_test(tcase, closing_at_any_time_of_a_start_leaves_nothing_running);
    tcase_add_test(tcase, firmware_is_installed_in_the_vendors_order_whatever_happens_to_the_call);
    tcase_add_loop_test(tcase, a_failed_update_leaves_auto_sync_on_and_the_system_disk_flushed, 0,
                        2);
    tcase_add_loop_test(tcase, all_files_are_checked_before_the_first_byte, 0,
                        COUNT_OF(bad_firmware));
    tcase_add_loop_test(tcase, an_update_needs_force_and_a_cable, 0, 2);
    tcase_add_loop_test(tcase, everything_works_whatever_is_unknown, 0, COUNT_OF(unknowns));
    return suite;
}
