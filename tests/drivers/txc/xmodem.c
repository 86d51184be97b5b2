/* The XMODEM sender: against `rx` from lrzsz, and against answers that no sound receiver gives. */
#include "drivers/txc/xmodem.h"

#include <spawn.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "drivers/txc/fixture.h"
#include "support/random.h"

enum { ACK = 0x06, NAK = 0x15, FILE_SIZE = 270 * 1024 + 300, PADDED_SIZE = 270 * 1024 + 384 };

/* Returns our end of its standard input and output. */
static int start_rx(bool crc, pid_t *pid)
{
    char name[] = "rx", plain[] = "-qb", with_crc[] = "-qbc", path[] = "received";
    char *arguments[] = {name, crc ? with_crc : plain, path, NULL};
    int ends[2];
    posix_spawn_file_actions_t actions;
    ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends), 0);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    ck_assert_int_eq(posix_spawnp(pid, name, &actions, NULL, arguments, environ), 0);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    return ends[0];
}

/* Time stands still but for the quiet after the start byte. The third packet is damaged once. */
static void send_to(int port, struct xmodem *sender)
{
    uint8_t packet[XMODEM_MAX_PACKET], answer;
    xmodem_start(sender, 0);
    for (int packets = 1; sender->state <= XMODEM_SENDING; packets++) {
        RIG_REQUIRE(read(port, &answer, 1) == 1, "rx has left");
        xmodem_take(sender, answer, 0);
        size_t size = xmodem_next(sender, MSEC(100), packet);
        packet[10] ^= packets == 3;
        RIG_REQUIRE(size == 0 || write(port, packet, size) == (ssize_t)size, "rx has left");
    }
}

START_TEST(rx_receives_a_file_of_more_than_255_blocks)
{
    struct random random = random_seeded(1);
    uint8_t *bytes = must_alloc(PADDED_SIZE), *received = must_alloc(PADDED_SIZE + 1);
    for (size_t i = 0; i < FILE_SIZE; i++)
        bytes[i] = (uint8_t)random_below(&random, 256);
    char folder[] = "/tmp/ftd-xmodem-XXXXXX";
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
    pid_t pid;
    int port = start_rx(_i, &pid), status;
    struct xmodem sender = {bytes, FILE_SIZE, SEC(5), SEC(5)};
    send_to(port, &sender);
    ck_assert(waitpid(pid, &status, 0) == pid && status == 0);
    close(port);
    FILE *file = fopen("received", "rb");
    ck_assert(file && unlink("received") == 0 && chdir("/") == 0 && rmdir(folder) == 0);
    ck_assert(sender.state == XMODEM_DONE && sender.crc == _i);
    ck_assert_uint_eq(fread(received, 1, PADDED_SIZE + 1, file), PADDED_SIZE);
    ck_assert(memcmp(received, bytes, PADDED_SIZE) == 0);
    fclose(file);
    free(received);
    free(bytes);
}
END_TEST

static struct xmodem having_heard(const char *text)
{
    static const uint8_t bytes[200];
    struct xmodem sender = {bytes, sizeof bytes, SEC(5), SEC(30)};
    xmodem_start(&sender, 0);
    for (; *text; text++)
        xmodem_take(&sender, (uint8_t)*text, 0);
    return sender;
}

START_TEST(a_c_in_a_complaint_is_no_start_byte)
{
    uint8_t packet[XMODEM_MAX_PACKET];
    struct xmodem sender = having_heard("Cannot open ABC");
    ck_assert_uint_eq(xmodem_next(&sender, SEC(1), packet), 0);
    ck_assert_uint_eq(xmodem_next(&sender, sender.due, packet), 0);
    ck_assert(sender.state == XMODEM_FAILED && sender.timed_out);
}
END_TEST

START_TEST(a_doubled_answer_skips_no_block)
{
    uint8_t packet[XMODEM_MAX_PACKET];
    struct xmodem sender = having_heard("CC");
    ck_assert_uint_eq(xmodem_next(&sender, sender.due, packet), 133);
    xmodem_take(&sender, 'C', SEC(1));
    xmodem_take(&sender, ACK, SEC(1));
    xmodem_take(&sender, ACK, SEC(1));
    ck_assert(xmodem_next(&sender, SEC(1), packet) == 133 && packet[1] == 2);
}
END_TEST

START_TEST(an_echo_is_not_taken_for_answers)
{
    uint8_t packet[XMODEM_MAX_PACKET];
    struct xmodem sender = having_heard((const char[]){NAK, 0});
    size_t size = xmodem_next(&sender, 0, packet);
    packet[50] = ACK;
    for (size_t i = 0; i < size; i++)
        xmodem_take(&sender, packet[i], 0);
    ck_assert(xmodem_next(&sender, 0, packet) == 0 && sender.state == XMODEM_FAILED);
}
END_TEST

START_TEST(an_unanswered_block_is_not_repeated)
{
    uint8_t packet[XMODEM_MAX_PACKET];
    struct xmodem sender = having_heard((const char[]){NAK, 0});
    ck_assert_uint_eq(xmodem_next(&sender, 0, packet), 132);
    ck_assert_uint_eq(xmodem_next(&sender, sender.due, packet), 0);
    ck_assert(sender.state == XMODEM_FAILED && sender.timed_out);
}
END_TEST

static bool has_rx(void)
{
    char name[] = "rx", option[] = "--version";
    pid_t pid;
    return posix_spawnp(&pid, name, NULL, NULL, (char *[]){name, option, NULL}, environ) == 0 &&
           waitpid(pid, NULL, 0) == pid;
}

Suite *test_suite(void)
{
    enum { SKIPPED = 77 };
    if (!has_rx()) {
        puts("Skipped: there is no rx; install lrzsz");
        exit(SKIPPED);
    }
    Suite *suite = suite_create("txc xmodem");
    TCase *tcase = suite_case(suite, "xmodem");
    tcase_add_loop_test(tcase, rx_receives_a_file_of_more_than_255_blocks, 0, 2);
    tcase_add_test(tcase, a_c_in_a_complaint_is_no_start_byte);
    tcase_add_test(tcase, a_doubled_answer_skips_no_block);
    tcase_add_test(tcase, an_echo_is_not_taken_for_answers);
    tcase_add_test(tcase, an_unanswered_block_is_not_repeated);
    return suite;
}
