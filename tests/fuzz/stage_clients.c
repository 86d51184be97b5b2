/* The stage's clients, each at the far end of a socket pair. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/memory.h"
#include "fuzz/stage.h"

static void read_replies(const struct stage *stage, struct stage_client *client)
{
    int size;
    while ((size = evbuffer_read(client->unread, client->fd, -1)) > 0)
        continue;
    client->ended = size == 0 || errno != EAGAIN;
    size_t length;
    for (char *line; (line = evbuffer_readln(client->unread, &length, EVBUFFER_EOL_LF));) {
        if (stage->verbose)
            fprintf(stderr, "client %d gets %s\n", (int)(client - stage->clients), line);
        client->replies += stage_check_line(line, length);
        free(line);
    }
}

void stage_serve(struct stage *stage)
{
    event_base_loop(stage->base, EVLOOP_NONBLOCK | EVLOOP_ONCE);
    do {
        hub_advance(stage->hub);
        server_work(stage->server);
        for (int i = 0; i < STAGE_CLIENTS; i++) {
            if (stage->clients[i].fd >= 0)
                read_replies(stage, &stage->clients[i]);
        }
        event_base_loop(stage->base, EVLOOP_NONBLOCK | EVLOOP_ONCE);
    } while (server_has_work(stage->server));
}

static void connect_client(struct stage *stage, struct stage_client *client)
{
    int ends[2];
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends) == 0,
            "there is no socket pair");
    *client = (struct stage_client){ends[0], must(evbuffer_new())};
    server_adopt(stage->server, ends[1]);
}

void stage_send(struct stage *stage, int index, const void *bytes, size_t size)
{
    struct stage_client *client = &stage->clients[index];
    if (client->fd < 0)
        connect_client(stage, client);
    if (stage->verbose)
        fprintf(stderr, "client %d sends %.*s\n", index, (int)size, (const char *)bytes);
    ssize_t sent = send(client->fd, bytes, size, MSG_NOSIGNAL);
    REQUIRE(sent == (ssize_t)size || (sent < 0 && errno == EPIPE), "the server does not read");
    stage_serve(stage);
}

void stage_call(struct stage *stage, int client, const char *method, const char *params, ...)
{
    char *members, *line;
    va_list arguments;
    va_start(arguments, params);
    REQUIRE(vasprintf(&members, params, arguments) >= 0 &&
                asprintf(&line, "{'jsonrpc':'2.0','id':1,'method':'%s','params':{%s}}\n", method,
                         members) >= 0,
            "out of memory");
    va_end(arguments);
    for (char *quote = line; (quote = strchr(quote, '\''));)
        *quote = '"';
    stage_send(stage, client, line, strlen(line));
    stage->clients[client].calls++;
    free(members);
    free(line);
}

void stage_disconnect(struct stage *stage, int index)
{
    struct stage_client *client = &stage->clients[index];
    if (client->fd < 0)
        return;
    close(client->fd);
    evbuffer_free(client->unread);
    *client = (struct stage_client){.fd = -1};
    stage_serve(stage);
}
