/* libftd in an event loop: when handlers run, and with what. */
#include <poll.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "client/peer.h"
#include "support/suite.h"

#define SUBSCRIBED "{'id':1,'result':{'subscription':4,'time_us':9,'values':{'I1':1,'C1':0}}}\n"
#define UPDATE(values) "{'method':'io.update','params':{'subscription':4,'values':{" values "}}}\n"

struct witness {
    struct peer peer;
    char heard[256];
    int64_t handled, updates, counter;
};

static bool is_ready(const struct witness *witness)
{
    return poll(&(struct pollfd){.fd = ftd_fd(witness->peer.ftd), .events = POLLIN}, 1, 0) == 1;
}

static void note_update(void *context, const struct ftd_update *update)
{
    struct witness *witness = context;
    witness->handled++;
    witness->updates += 1 + ftd_update_skipped(update);
    witness->counter = ftd_update_value(update, "c1");
    text_format(witness->heard, sizeof witness->heard, "%s%d/%d ", witness->heard,
                (int)ftd_update_value(update, "I1"), (int)witness->counter);
}

static void note_reply(void *context, int64_t call, int status, const char *result)
{
    struct witness *witness = context;
    text_format(witness->heard, sizeof witness->heard, "%s%d:%s ", witness->heard, (int)call,
                result ? result : ftd_status_name(status));
}

static void note_notification(void *context, const char *method, const char *params)
{
    struct witness *witness = context;
    text_format(witness->heard, sizeof witness->heard, "%s%s%s ", witness->heard, method, params);
}

static void subscribe(struct witness *witness, ftd_update_handler *handler, const char *answer)
{
    peer_say(&witness->peer, answer);
    ck_assert_int_eq(ftd_subscribe(witness->peer.ftd, "a", NULL, 0, handler, witness, NULL), 0);
    peer_expect(&witness->peer, "io.subscribe", "{'device':'a','on':'change'}");
}

START_TEST(updates_read_by_a_blocking_call_wake_the_descriptor_and_keep_their_order)
{
    struct witness witness = {peer_connected()};
    ck_assert(!is_ready(&witness));
    subscribe(&witness, note_update, SUBSCRIBED UPDATE("'C1':7"));
    ck_assert_str_eq(witness.heard, "");
    ck_assert(is_ready(&witness));
    ck_assert_int_eq(ftd_dispatch(witness.peer.ftd, -1), FTD_OK);
    ck_assert_str_eq(witness.heard, "1/0 1/7 ");
    ck_assert(!is_ready(&witness));
    peer_finish(&witness.peer);
}
END_TEST

START_TEST(a_message_may_be_split_anywhere)
{
    static const char text[] = "{'method':'a','params':{}}\n{'method':'b','params':[1]}\n";
    struct witness witness = {peer_connected()};
    ftd_on_notification(witness.peer.ftd, note_notification, &witness);
    for (size_t at = 1; at < strlen(text); at++) {
        char head[sizeof text];
        text_copy(head, at + 1, text);
        witness.heard[0] = '\0';
        peer_say(&witness.peer, head);
        ftd_dispatch(witness.peer.ftd, -1);
        peer_say(&witness.peer, text + at);
        ftd_dispatch(witness.peer.ftd, -1);
        ck_assert_str_eq(witness.heard, "a{} b[1] ");
    }
    peer_finish(&witness.peer);
}
END_TEST

static void unsubscribe_then_note(void *context, const struct ftd_update *update)
{
    struct witness *witness = context;
    peer_say(&witness->peer, UPDATE("'C1':8") "{'id':2,'result':{}}\n");
    ck_assert_int_eq(ftd_unsubscribe(witness->peer.ftd, 4), FTD_OK);
    ck_assert_int_eq(ftd_dispatch(witness->peer.ftd, 0), FTD_ERROR_INVALID_REQUEST);
    note_update(context, update);
}

START_TEST(a_handler_may_block_and_unsubscribe)
{
    struct witness witness = {peer_connected()};
    subscribe(&witness, unsubscribe_then_note, SUBSCRIBED UPDATE("'C1':7"));
    while (is_ready(&witness))
        ck_assert_int_eq(ftd_dispatch(witness.peer.ftd, 0), FTD_OK);
    ck_assert_str_eq(witness.heard, "1/0 ");
    peer_finish(&witness.peer);
}
END_TEST

START_TEST(a_program_that_falls_behind_ends_on_the_true_state)
{
    enum { ROUNDS = 3000 };
    struct witness witness = {peer_connected()};
    subscribe(&witness, note_update, SUBSCRIBED);
    for (int round = 1; round <= ROUNDS; round++) {
        char update[128];
        snprintf(update, sizeof update, UPDATE("'C1':%d"), round);
        peer_say(&witness.peer, update);
        peer_accept(&witness.peer, round + 1);
        ck_assert_int_eq(ftd_renew(witness.peer.ftd, "a"), FTD_OK);
        peer_expect(&witness.peer, "io.renew", "{'device':'a'}");
    }
    ck_assert_int_eq(ftd_dispatch(witness.peer.ftd, 0), FTD_OK);
    ck_assert_int_eq(witness.counter, ROUNDS);
    ck_assert_int_eq(witness.updates, ROUNDS + 1);
    ck_assert_int_lt(witness.handled, ROUNDS / 2);
    peer_finish(&witness.peer);
}
END_TEST

START_TEST(every_started_call_ends_once_and_last_words_are_heard)
{
    struct witness witness = {peer_connected()};
    struct ftd *ftd = witness.peer.ftd;
    ftd_on_notification(ftd, note_notification, &witness);
    for (int i = 0; i < 3; i++)
        ck_assert_int_eq(ftd_start(ftd, "m", NULL, note_reply, &witness, NULL), FTD_OK);
    peer_say(&witness.peer, "{'id':3,'result':5}\n{'id':3,'result':6}\n"
                            "{'id':1,'error':{'code':-32004}}\n{'method':'bye','params':{}}\n");
    peer_hang_up(&witness.peer);
    ck_assert_int_eq(ftd_renew(ftd, "a"), FTD_ERROR_DISCONNECTED);
    for (int i = 0; i < 2; i++) {
        ck_assert(is_ready(&witness));
        ck_assert_int_eq(ftd_dispatch(ftd, -1), FTD_ERROR_DISCONNECTED);
    }
    ck_assert_str_eq(witness.heard, "3:5 1:estop bye{} 2:disconnected ");
    peer_finish(&witness.peer);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("dispatch");
    TCase *tests = suite_case(suite, "dispatch");
    tcase_add_test(tests, updates_read_by_a_blocking_call_wake_the_descriptor_and_keep_their_order);
    tcase_add_test(tests, a_message_may_be_split_anywhere);
    tcase_add_test(tests, a_handler_may_block_and_unsubscribe);
    tcase_add_test(tests, a_program_that_falls_behind_ends_on_the_true_state);
    tcase_add_test(tests, every_started_call_ends_once_and_last_words_are_heard);
    return suite;
}
