/* Finding the socket. The system's path is only ever compared, never connected to. */
#include <grp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "client/client.h"
#include "client/peer.h"
#include "support/suite.h"

enum { NOBODY = 65534 };

START_TEST(the_argument_outranks_the_variable_which_outranks_the_usual_places)
{
    setenv("XDG_RUNTIME_DIR", "/mine", 1);
    setenv("FTD_SOCKET", "/variable", 1);
    ck_assert_str_eq(client_socket_paths("/argument").explicit_path, "/argument");
    struct socket_paths paths = client_socket_paths(NULL);
    ck_assert_str_eq(paths.explicit_path, "/variable");
    ck_assert(!paths.user[0] && !paths.system);

    setenv("FTD_SOCKET", "", 1);
    paths = client_socket_paths(NULL);
    ck_assert_ptr_null(paths.explicit_path);
    ck_assert_str_eq(paths.user, "/mine/ftd.sock");
    ck_assert_str_eq(paths.system, "/run/ftd/ftd.sock");
}
END_TEST

static bool has_caller(const struct peer *peer)
{
    return poll(&(struct pollfd){.fd = peer->listener, .events = POLLIN}, 1, 0) == 1;
}

START_TEST(the_users_daemon_comes_first_unless_its_socket_is_stale)
{
    struct peer user = peer_listening(), system = peer_listening();
    struct socket_paths paths = {.system = system.path};
    text_copy(paths.user, sizeof paths.user, user.path);
    close(client_open_socket(user.ftd, &paths));
    ck_assert(has_caller(&user) && !has_caller(&system));

    shutdown(user.listener, SHUT_RDWR);
    close(client_open_socket(user.ftd, &paths));
    ck_assert(has_caller(&system));

    unlink(system.path);
    ck_assert_int_eq(client_open_socket(user.ftd, &paths), FTD_ERROR_NO_DAEMON);
    ck_assert_ptr_nonnull(strstr(ftd_error_message(user.ftd), user.path));
    ck_assert_ptr_nonnull(strstr(ftd_error_message(user.ftd), system.path));
    peer_finish(&user);
    peer_finish(&system);
}
END_TEST

/* Modes that shut the owner out too, so that this works for any user. */
static const struct {
    mode_t folder, socket;
    bool joining_helps;
} denials[] = {{0755, 0060, true}, {0050, 0666, true}, {0755, 0000, false}};

START_TEST(a_user_who_is_refused_learns_the_group_and_how_to_join_it)
{
    struct peer peer = peer_listening();
    chmod(peer.path, denials[_i].socket);
    chmod(peer.folder, denials[_i].folder);
    const struct group *group = getgrgid(getegid());
    char cure[128];
    text_format(cure, sizeof cure, "usermod -aG %s", group ? group->gr_name : "");

    bool root = geteuid() == 0;
    gid_t own_group = getegid();
    ck_assert(!root || (!setgroups(0, NULL) && !setegid(NOBODY) && !seteuid(NOBODY)));
    int status = ftd_connect(peer.ftd, peer.path);
    ck_assert(!root || (!seteuid(0) && !setegid(own_group)));
    chmod(peer.folder, 0700);

    ck_assert_int_eq(status, FTD_ERROR_NO_DAEMON);
    ck_assert_ptr_nonnull(strstr(ftd_error_message(peer.ftd), "no permission"));
    ck_assert_int_eq(strstr(ftd_error_message(peer.ftd), cure) != NULL, denials[_i].joining_helps);
    peer_finish(&peer);
}
END_TEST

START_TEST(a_path_that_is_too_long_is_not_cut_short)
{
    struct peer peer = peer_listening();
    char path[200] = "";
    memset(path, '/', 107 - strlen(peer.path));
    text_format(path, sizeof path, "%s%s-other", path, peer.path);
    ck_assert_int_eq(ftd_connect(peer.ftd, path), FTD_ERROR_NO_DAEMON);
    ck_assert(!has_caller(&peer));
    peer_finish(&peer);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("socket");
    TCase *tests = suite_case(suite, "socket");
    tcase_add_test(tests, the_argument_outranks_the_variable_which_outranks_the_usual_places);
    tcase_add_test(tests, the_users_daemon_comes_first_unless_its_socket_is_stale);
    tcase_add_loop_test(tests, a_user_who_is_refused_learns_the_group_and_how_to_join_it, 0,
                        COUNT_OF(denials));
    tcase_add_test(tests, a_path_that_is_too_long_is_not_cut_short);
    return suite;
}
