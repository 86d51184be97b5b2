/* The simulated TX Controller against recorded bytes. */
#include "support/vectors.h"
#include "base/memory.h"
#include "host.h"

static void play(struct host *host, const char *name)
{
    const struct vector *vector = vector_named(name, "host->tx");
    host->heard_size = 0;
    say(host, vector->bytes, vector->size);
}

START_TEST(the_state_reply_is_that_of_a_real_controller)
{
    struct host *host = host_create("extensions=2");
    const struct vector *real = vector_named("state_reply_2_extensions", NULL);
    play(host, "state_request_master");
    ck_assert_int_eq(host->heard_size, real->size);
    ck_assert_mem_eq(host->heard, real->bytes, real->size);
}
END_TEST

START_TEST(every_recorded_request_is_answered)
{
    struct vectors all = vectors_load("txc.txt");
    int answered = 0;
    for (const struct vector *vector = all.items; vector < all.items + all.count; vector++) {
        if (get_be16(vector->bytes) != 0x0255 || strcmp(vector->direction, "host->tx") != 0)
            continue;
        struct host *host = host_create("extensions=8,bt_connect_delay=0ms");
        play(host, vector->name);
        struct reply reply = next_reply(host);
        ck_assert_msg(reply.code == get_le32(vector->bytes + 16) + 100, "%s", vector->name);
        ck_assert_int_eq(reply.tid, get_le16(vector->bytes + 12));
        answered++;
    }
    /* The rest are the state reply, three shell lines and three blocks, each tested here. */
    ck_assert_int_eq(answered, all.count - 7);
}
END_TEST

static const struct {
    const char *vector, *name;
    int64_t value;
} effects[] = {
    {"io_duties", "M1", 512},
    {"io_duties", "M2", -300},
    {"io_duties", "O8", 64},
    {"io_3_areas", "ext1.O8", 511},
    {"io_3_areas", "ext2.O1", 256},
    {"io_9_areas", "ext8.O8", 512},
    {"io_counter_reset", "C3", 0},
    {"io_idle", "C3", 5},
    {"io_distance", "M1", 400},
    {"io_sync", "M1", -512},
    {"io_sync", "M2", 512},
    {"io_start_marker_in_payload", "M4", 259},
    {"config_mixed", "M2_mode", 1},
    {"config_mixed", "C2_inverted", 0},
    {"config_default", "C2_inverted", 1},
    {"i2c_write", "i2c_flags", 0x89},
};

START_TEST(a_recorded_request_has_its_effect)
{
    struct host *host = host_create("extensions=8,C3=5");
    play(host, effects[_i].vector);
    ck_assert_int_eq(get(host, effects[_i].name), effects[_i].value);
}
END_TEST

START_TEST(recorded_modes_and_texts_are_taken)
{
    struct host *host = host_create("");
    play(host, "config_mixed");
    play(host, "message_master");
    play(host, "name_set");
    const char *const *wanted = CHOICES("voltage", "level", "resistance", "distance", "switch",
                                        "Hello TX", "Crane number 12");
    const char *const *names =
        CHOICES("I1_mode", "I2_mode", "I3_mode", "I4_mode", "I5_mode", "display", "name");
    for (int i = 0; names[i]; i++)
        ck_assert_str_eq(get_text(host, names[i]), wanted[i]);
}
END_TEST

START_TEST(the_librarys_stop_ends_a_pair)
{
    struct host *host = host_create("");
    play(host, "io_sync");
    play(host, "io_stop_all");
    ck_assert(get(host, "M1") == 0 && get(host, "M2") == 0);
}
END_TEST

START_TEST(the_librarys_upload_is_stored_and_runs)
{
    struct host *host = host_create("serial=0123456789");
    play(host, "shell_get_ser_num");
    ck_assert(strstr((const char *)host->heard, "\r\n0123456789\r\n"));
    play(host, "xmodem_command");
    wait_for(SEC(1));
    ck_assert_int_eq(host->heard[host->heard_size - 1], 'C');
    play(host, "xmodem_1k_crc");
    play(host, "xmodem_128_crc");
    say(host, "\x04", 1);
    json_t *file = call(host, "sim.txc.file.read", "{'path': '/ramdisk/My Prog.bin'}");
    ck_assert_str_eq(json_string_value(json_object_get(file, "hex")) + 2 * 1022,
                     "feff7461696c2d6f662d66696c65");
    wait_for(SEC(1));
    play(host, "shell_run");
    ck_assert_str_eq(get_text(host, "program"), "running");
}
END_TEST

START_TEST(the_librarys_checksum_block_is_taken)
{
    struct host *host = host_create("xmodem_check=sum,xmodem_delay=0ms");
    type(host, "xrecv /flash/f 3");
    play(host, "xmodem_128_sum");
    say(host, "\x04", 1);
    ck_assert(strstr(type(host, "type /flash/f"), "\r\nabc\r\n"));
}
END_TEST

Suite *test_suite(void)
{
    vectors_load("txc.txt");
    Suite *suite = suite_create("simulated txc");
    TCase *tcase = host_case(suite, "vectors");
    tcase_add_test(tcase, the_state_reply_is_that_of_a_real_controller);
    tcase_add_test(tcase, every_recorded_request_is_answered);
    tcase_add_loop_test(tcase, a_recorded_request_has_its_effect, 0, COUNT_OF(effects));
    tcase_add_test(tcase, recorded_modes_and_texts_are_taken);
    tcase_add_test(tcase, the_librarys_stop_ends_a_pair);
    tcase_add_test(tcase, the_librarys_upload_is_stored_and_runs);
    tcase_add_test(tcase, the_librarys_checksum_block_is_taken);
    return suite;
}
