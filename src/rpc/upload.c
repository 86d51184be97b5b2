#include "rpc/upload.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "rpc/methods.h"

void uploads_settle_claims(struct peer *peer, struct job *job)
{
    for (struct upload **place = &peer->uploads, *upload; (upload = *place);) {
        if (job && upload->claimed) {
            *place = upload->next;
            upload->next = job->uploads;
            job->uploads = upload;
            peer->kept -= upload->size;
        } else {
            place = &upload->next;
        }
        upload->claimed = false;
    }
}

void uploads_discard(struct peer *peer)
{
    for (struct upload *upload; (upload = peer->uploads);) {
        peer->uploads = upload->next;
        upload_destroy(upload);
    }
}

/* `out` has room for three quarters of the text. The padding may be left out. */
static bool decode_base64(const char *text, uint8_t *out, size_t *size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    size_t length = strspn(text, digits);
    size_t padding = strspn(text + length, "=");
    if (text[length + padding] || length % 4 == 1 || (padding && padding != (4 - length % 4) % 4))
        return false;
    uint32_t bits = 0;
    *size = 0;
    for (size_t i = 0; i < length; i++) {
        bits = bits << 6 | (uint32_t)(strchr(digits, text[i]) - digits);
        if (i % 4)
            out[(*size)++] = (uint8_t)(bits >> (6 - 2 * (i % 4)));
    }
    return true;
}

static bool check_room(const struct peer *peer, bool another, size_t more, struct error *error)
{
    size_t count = another;
    for (const struct upload *upload = peer->uploads; upload; upload = upload->next) {
        more += upload->size;
        count++;
    }
    return (more <= MAX_UPLOAD_BYTES && count <= MAX_UPLOADS) ||
           refuse(error, ERROR_LIMIT,
                  "A connection holds at most %d uploads and 4 MiB: use some, or connect anew",
                  MAX_UPLOADS);
}

static struct upload *find_or_begin(struct peer *peer, int64_t id, struct error *error)
{
    struct upload *upload = peer->uploads;
    if (id == 0) {
        upload = must_alloc(sizeof *upload);
        *upload = (struct upload){.next = peer->uploads, .id = ++peer->last_upload_id};
        return peer->uploads = upload;
    }
    while (upload && upload->id != id)
        upload = upload->next;
    if (!upload)
        error_set(error, ERROR_INVALID,
                  "This connection holds no upload %" PRId64 ": leave it out to begin one", id);
    return upload;
}

static bool upload_append(struct request *request, const json_t *params, struct error *error)
{
    struct peer *peer = request->peer;
    int64_t id = param_integer(params, "upload", 0);
    uint8_t bytes[MAX_LINE / 4 * 3];
    size_t size;
    if (!decode_base64(param_text(params, "data", ""), bytes, &size))
        return refuse(error, ERROR_INVALID, "data must be base64, with no line breaks");
    struct upload *upload = NULL;
    if (!check_room(peer, id == 0, size, error) || !(upload = find_or_begin(peer, id, error)))
        return false;
    upload->bytes = must_resize(upload->bytes, upload->size + size, 1);
    memcpy(upload->bytes + upload->size, bytes, size);
    upload->size += size;
    peer->kept += size;
    request_reply(request, must(json_pack("{sI sI}", "upload", (json_int_t)upload->id, "size",
                                          (json_int_t)upload->size)));
    return true;
}

const struct method upload_methods[] = {
    {{"upload.append", "Send a piece of a file, to be held until a driver's method uses it up.",
      PARAMS({"upload", PARAM_INTEGER, "The file to add to; leave it out to begin one.", .min = 1,
              .max = INT64_MAX},
             {"data", PARAM_STRING, "The piece, in base64.", .required = true}),
      RESULT({"upload", "integer", "The file's number on this connection."},
             {"size", "integer", "Its bytes so far."})},
     upload_append},
    {{0}},
};
