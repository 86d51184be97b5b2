/*
 * One request in flight on a line with no framing and no checksum. A reply counts only if it has
 * the right length and silence follows it. Both drivers of this folder use it.
 */
#pragma once

#include "drivers/link.h"
#include "drivers/roboif/codec.h"

/* Longer than any pause within a reply. */
#define DIALOG_DRAIN MSEC(30)
/* As DIALOG_DRAIN, where a wrong guess would cut a good reply short. */
#define DIALOG_PATIENCE MSEC(50)

struct dialog {
    bool busy;
    bool spoilt; /* the reply is worthless whatever its length */
    size_t expected, other_expected;
    usec_t quiet; /* that must follow a reply of the expected length */
    usec_t sent_at, heard_at, deadline;
    struct roboif_reply reply;
};

enum dialog_outcome { DIALOG_GOOD, DIALOG_ODD, DIALOG_SILENT };

void dialog_ask(struct link *link, struct dialog *dialog, const struct roboif_request *request,
                usec_t quiet, const char *note);
/* Sends bytes, and then takes whatever comes until the line is quiet. */
void dialog_drain(struct link *link, struct dialog *dialog, const uint8_t *bytes, size_t size,
                  const char *note);
/* Bytes that nobody asked for make the wire busy, and end as DIALOG_ODD. */
void dialog_receive(struct link *link, struct dialog *dialog, const uint8_t *bytes, size_t size);

/* All of the reply has come, though a surplus byte may yet follow. */
bool dialog_reply_complete(const struct dialog *dialog);
/* When a busy wire is done, if nothing more comes. */
usec_t dialog_done_at(const struct dialog *dialog);
enum dialog_outcome dialog_finish(struct dialog *dialog);

/*
 * For a new connection: forgets the last one, and returns when to speak. By then the controller
 * has dropped its outputs, and perhaps a request that it had half received.
 */
usec_t dialog_restart(struct dialog *dialog);
