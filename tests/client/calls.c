/* libftd's blocking calls: what they send, and what they make of each kind of answer. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "client/peer.h"
#include "support/suite.h"

START_TEST(typed_calls_send_only_what_was_asked)
{
    struct peer peer = peer_connected();
    const struct ftd_value both[] = {{"M1", -5}, {"ext1.M2", 7}};
    const struct ftd_condition until = {"I1", "<=", 5000000000, "b"};
    peer_accept(&peer, 1);
    ck_assert_int_eq(ftd_set(peer.ftd, "a", "M1", 3), FTD_OK);
    peer_accept(&peer, 2);
    ck_assert_int_eq(ftd_set_many(peer.ftd, "a", both, 2, 250, FTD_SET_CONFIRM), FTD_OK);
    peer_accept(&peer, 3);
    ck_assert_int_eq(ftd_run(peer.ftd, "a", both, 1, &until, 90), FTD_OK);
    peer_accept(&peer, 4);
    ck_assert_int_eq(ftd_hello(peer.ftd, NULL, 0), FTD_OK);
    peer_accept(&peer, 5);
    ck_assert_int_eq(ftd_release(peer.ftd, "a", NULL), FTD_OK);

    peer_expect(&peer, "io.set", "{'device':'a','values':{'M1':3}}");
    peer_expect(&peer, "io.set",
                "{'device':'a','values':{'M1':-5,'ext1.M2':7},'ttl_ms':250,'confirm':true}");
    peer_expect(&peer, "io.run",
                "{'device':'a','values':{'M1':-5},'timeout_ms':90,"
                "'until':{'channel':'I1','op':'<=','value':5000000000,'device':'b'}}");
    peer_expect(&peer, "client.hello", "{'priority':0}");
    peer_expect(&peer, "io.release", "{'device':'a'}");
    peer_finish(&peer);
}
END_TEST

START_TEST(a_value_is_read_under_any_name_and_null_is_unknown)
{
    struct peer peer = peer_connected();
    int64_t value;
    peer_say(&peer, "{'id':1,'result':{'values':{'C1':5000000000}}}\n");
    ck_assert_int_eq(ftd_get(peer.ftd, "a", "alias", &value), FTD_OK);
    ck_assert_int_eq(value, 5000000000);
    peer_say(&peer, "{'id':2,'result':{'values':{'C1':null}}}\n");
    ck_assert_int_eq(ftd_get(peer.ftd, "a", "C1", &value), FTD_OK);
    ck_assert_int_eq(value, FTD_UNKNOWN);
    peer_finish(&peer);
}
END_TEST

static const struct {
    const char *answer;
    int status;
    const char *message;
} failures[] = {
    {"{'id':1,'error':{'code':-32003,'message':'a\\u001b[2J'}}\n", FTD_ERROR_BUSY, "a\\x1b[2J"},
    {"{'id':1,'error':{'code':0,'message':'odd'}}\n", FTD_ERROR_INTERNAL, "odd"},
    {"{'id':1}\n", FTD_ERROR_INTERNAL, "no reason"},
    {"{'id':null,'error':{'code':-32010,'message':'full'}}\n", FTD_ERROR_DISCONNECTED, "full"},
    {"220 mail\n", FTD_ERROR_DISCONNECTED, "JSON-RPC"},
};

START_TEST(a_failure_has_a_status_and_a_plain_sentence)
{
    struct peer peer = peer_connected();
    int64_t value = 0;
    peer_say(&peer, failures[_i].answer);
    ck_assert_int_eq(ftd_get(peer.ftd, "a", "I1", &value), failures[_i].status);
    ck_assert_ptr_nonnull(strstr(ftd_error_message(peer.ftd), failures[_i].message));
    ck_assert_int_eq(value, FTD_UNKNOWN);
    peer_finish(&peer);
}
END_TEST

START_TEST(a_named_output_that_another_keeps_is_busy)
{
    struct peer peer = peer_connected();
    peer_say(&peer, "{'id':1,'result':{'kept':['M2']}}\n");
    int status = ftd_release(peer.ftd, "a", (const char *[]){"M1", "M2", NULL});
    ck_assert_str_eq(ftd_status_name(status), "busy");
    peer_finish(&peer);
}
END_TEST

START_TEST(a_bad_request_is_refused_whole_and_the_connection_goes_on)
{
    struct peer peer = peer_connected();
    const struct ftd_value second_is_bad[] = {{"M1", 1}, {"M\xff", 1}};
    char huge[20000] = "";
    memset(huge, 'x', sizeof huge - 1);
    ck_assert_int_eq(ftd_set_many(peer.ftd, "a", second_is_bad, 2, FTD_DEFAULT, 0),
                     FTD_ERROR_INVALID_PARAMS);
    ck_assert_int_eq(ftd_set_many(peer.ftd, "a", second_is_bad, 1, FTD_DEFAULT, 500),
                     FTD_ERROR_INVALID_PARAMS);
    ck_assert_int_eq(ftd_release(peer.ftd, "a", (const char *[]){"\xff", NULL}),
                     FTD_ERROR_INVALID_PARAMS);
    ck_assert_int_eq(ftd_set(peer.ftd, NULL, "M1", 1), FTD_ERROR_INVALID_PARAMS);
    ck_assert_int_eq(ftd_call(peer.ftd, "m", "{}\n{}", NULL), FTD_ERROR_INVALID_PARAMS);
    ck_assert_int_eq(ftd_renew(peer.ftd, huge), FTD_ERROR_LIMIT);
    peer_expect_silence(&peer);

    ck_assert_int_eq(ftd_start(peer.ftd, "m", "{\n\"a\": 1\n}", NULL, NULL, NULL), FTD_OK);
    peer_expect(&peer, "m", "{'a':1}");
    peer_finish(&peer);
}
END_TEST

START_TEST(a_long_result_comes_back_whole)
{
    struct peer peer = peer_connected();
    char filler[70000] = "";
    memset(filler, 'x', sizeof filler - 1);
    peer_say(&peer, "{'id':1,'result':[99.9,'");
    peer_say(&peer, filler);
    peer_say(&peer, "']}\n");
    char *result;
    ck_assert_int_eq(ftd_call(peer.ftd, "m", NULL, &result), FTD_OK);
    ck_assert_uint_eq(strlen(result), strlen("[99.9,'']") + strlen(filler));
    free(result);
    peer_finish(&peer);
}
END_TEST

START_TEST(a_lost_daemon_fails_every_call_without_sigpipe_or_reconnection)
{
    struct peer peer = peer_connected();
    peer_hang_up(&peer);
    ck_assert_int_eq(ftd_set(peer.ftd, "a", "M1", 1), FTD_ERROR_DISCONNECTED);
    ck_assert_int_eq(ftd_dispatch(peer.ftd, -1), FTD_ERROR_DISCONNECTED);
    ck_assert_int_eq(ftd_connect(peer.ftd, peer.path), FTD_ERROR_INVALID_REQUEST);
    ck_assert_int_eq(ftd_renew(peer.ftd, "a"), FTD_ERROR_DISCONNECTED);
    peer_finish(&peer);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("calls");
    TCase *tests = suite_case(suite, "calls");
    tcase_add_test(tests, typed_calls_send_only_what_was_asked);
    tcase_add_test(tests, a_value_is_read_under_any_name_and_null_is_unknown);
    tcase_add_loop_test(tests, a_failure_has_a_status_and_a_plain_sentence, 0, COUNT_OF(failures));
    tcase_add_test(tests, a_named_output_that_another_keeps_is_busy);
    tcase_add_test(tests, a_bad_request_is_refused_whole_and_the_connection_goes_on);
    tcase_add_test(tests, a_long_result_comes_back_whole);
    tcase_add_test(tests, a_lost_daemon_fails_every_call_without_sigpipe_or_reconnection);
    return suite;
}
