/* What the files of libftd share. Only the names in ftd.h leave the library. */
#pragma once

#include <jansson.h>

#include "base/error.h"
#include "base/list.h"
#include "ftd.h"

enum { CLIENT_MESSAGE_SIZE = 1024 };

/* A call made by ftd_start() whose handler has not run yet. */
struct started_call {
    TAILQ_ENTRY(started_call) entry;
    int64_t id;
    ftd_reply_handler *handler;
    void *context;
};

struct ftd_update {
    json_t *values; /* all that is known, not only the last change */
    int64_t time_us;
    int64_t skipped;
};

struct subscriber {
    TAILQ_ENTRY(subscriber) entry;
    int64_t id;
    ftd_update_handler *handler;
    void *context;
    struct ftd_update state;
};

struct ftd {
    int socket; /* -1 before and after the connection */
    /* A blocking call may empty the socket into `inbox`, so programs poll both through `ready`. */
    int ready;      /* epoll of the other two */
    int inbox_bell; /* eventfd */

    char *input; /* an unfinished line */
    size_t input_used, input_size;
    json_t *inbox; /* messages for ftd_dispatch(), oldest first */
    bool dispatching;

    int64_t last_id;
    int64_t awaited_id; /* of the blocking call, or 0 */
    json_t *awaited_reply;
    TAILQ_HEAD(, started_call) started;
    TAILQ_HEAD(, subscriber) subscribers;
    ftd_notification_handler *on_notification;
    void *notification_context;

    char message[CLIENT_MESSAGE_SIZE];
    char why_disconnected[CLIENT_MESSAGE_SIZE];
};

/* status.c. Each sets the message, and returns the status. */
int client_fail(struct ftd *ftd, int status, const char *format, ...) PRINTF_LIKE(3, 4);
int client_out_of_memory(struct ftd *ftd);
int client_disconnected(struct ftd *ftd);
/* FTD_OK unless `reply` is an error. */
int client_reply_status(struct ftd *ftd, const json_t *reply);

/* socket.c */
struct socket_paths {
    const char *explicit_path;
    char user[256];
    const char *system;
};

/* Where to look, given the caller's choice or NULL. Those not to be tried are NULL or empty. */
struct socket_paths client_socket_paths(const char *path);
/* Returns a connected descriptor, or a status. */
int client_open_socket(struct ftd *ftd, const struct socket_paths *paths);

/* transport.c */
/* Closes the socket, so the daemon stops our outputs. What is in the inbox is still delivered. */
void client_hang_up(struct ftd *ftd, const char *format, ...) PRINTF_LIKE(2, 3);
int client_send(struct ftd *ftd, const json_t *request);
/* Waits for bytes, the timeout or a signal, and sorts whole messages by client_accept(). */
void client_receive(struct ftd *ftd, int timeout_ms);

/* dispatch.c. Both borrow `message`. */
void client_accept(struct ftd *ftd, json_t *message);
void client_queue(struct ftd *ftd, size_t position, json_t *message);

/* call.c */
/* Takes `params`, where NULL means that packing failed. The caller releases any `*result`. */
int client_call(struct ftd *ftd, const char *method, json_t *params, json_t **result);
/* For the caller to free; NULL if memory is short. */
char *client_json_text(const json_t *json);

/* io.c */
/* Adds "channels" unless the list is NULL. Takes and returns `params`; NULL if packing fails. */
json_t *client_with_channels(json_t *params, const char *const *channels);
int64_t client_channel_value(const json_t *value);

/* subscribe.c */
/* Hands an io.update to its subscriber; false if it has none. */
bool client_deliver_update(struct ftd *ftd, json_t *params);
/* Folds an io.update into the last one of its subscription in the inbox; false if there is none. */
bool client_merge_update(struct ftd *ftd, json_t *params);
void client_drop_subscriber(struct ftd *ftd, struct subscriber *subscriber);

static inline int64_t member_integer(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}
