/* A scripted daemon on a real socket. */
#include "client/peer.h"

#include <check.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"

struct peer peer_listening(void)
{
    struct peer peer = {.folder = "/tmp/ftd-XXXXXX", .socket = -1, .ftd = ftd_new()};
    ck_assert_ptr_nonnull(mkdtemp(peer.folder));
    text_format(peer.path, sizeof peer.path, "%s/ftd.sock", peer.folder);
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    text_copy(address.sun_path, sizeof address.sun_path, peer.path);
    peer.listener = socket(AF_UNIX, SOCK_STREAM, 0);
    ck_assert_int_eq(bind(peer.listener, (struct sockaddr *)&address, sizeof address), 0);
    ck_assert_int_eq(listen(peer.listener, 4), 0);
    return peer;
}

struct peer peer_connected(void)
{
    struct peer peer = peer_listening();
    ck_assert_int_eq(ftd_connect(peer.ftd, peer.path), FTD_OK);
    peer.socket = accept(peer.listener, NULL, NULL);
    return peer;
}

void peer_hang_up(struct peer *peer)
{
    close(peer->socket);
    peer->socket = -1;
}

void peer_finish(struct peer *peer)
{
    ftd_free(peer->ftd);
    peer_hang_up(peer);
    close(peer->listener);
    unlink(peer->path);
    rmdir(peer->folder);
}

static char *with_double_quotes(const char *text)
{
    char *copy = must_copy(text);
    for (char *at = copy; (at = strchr(at, '\''));)
        *at = '"';
    return copy;
}

void peer_say(struct peer *peer, const char *text)
{
    char *bytes = with_double_quotes(text);
    ck_assert_int_eq(send(peer->socket, bytes, strlen(bytes), MSG_DONTWAIT), (int)strlen(bytes));
    free(bytes);
}

void peer_accept(struct peer *peer, int id)
{
    char reply[64];
    snprintf(reply, sizeof reply, "{'id':%d,'result':{}}\n", id);
    peer_say(peer, reply);
}

void peer_expect(struct peer *peer, const char *method, const char *params)
{
    char line[512] = "";
    for (size_t used = 0; !strchr(line, '\n') && used < sizeof line - 1; used++)
        ck_assert_int_eq(recv(peer->socket, line + used, 1, MSG_DONTWAIT), 1);
    char *text = with_double_quotes(params);
    json_auto_t *wanted = json_loads(text, 0, NULL);
    free(text);
    json_auto_t *request = json_loads(line, 0, NULL);
    ck_assert_pstr_eq(json_string_value(json_object_get(request, "method")), method);
    ck_assert_msg(json_equal(json_object_get(request, "params"), wanted), "sent %s", line);
}

void peer_expect_silence(struct peer *peer)
{
    char byte;
    ck_assert_int_le(recv(peer->socket, &byte, 1, MSG_DONTWAIT), 0);
}
