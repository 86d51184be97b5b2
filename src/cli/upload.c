/* Sends a file in pieces of base64, and draws a long call's progress. */
#include "cli/upload.h"

#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "cli/print.h"

enum {
    PIECE_SIZE = 9 * 1024, /* 12 KiB as base64, which leaves room in a line of 16 KiB */
    BAR_WIDTH = 30,
};

static void encode_base64(char *out, const uint8_t *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size; at += 3) {
        size_t count = MIN(size - at, 3);
        uint32_t group = 0;
        for (size_t i = 0; i < count; i++)
            group |= (uint32_t)bytes[at + i] << (16 - 8 * i);
        for (size_t i = 0; i < 4; i++)
            *out++ = i <= count ? digits[group >> (18 - 6 * i) & 0x3f] : '=';
    }
    *out = '\0';
}

/* Takes `upload`, which is NULL for the first piece, and returns it as upload_file() does. */
static json_t *append(struct cli *cli, json_t *upload, const uint8_t *bytes, size_t size)
{
    char text[PIECE_SIZE / 3 * 4 + 1];
    encode_base64(text, bytes, size);
    json_auto_t *result =
        cli_call(cli, "upload.append", json_pack("{so* ss}", "upload", upload, "data", text));
    return json_incref(json_object_get(result, "upload"));
}

json_t *upload_file(struct cli *cli, const char *path)
{
    FILE *file = fopen(path, "rbe");
    if (!file) {
        cli_fail(cli, EXIT_REFUSED, "cannot read %s: %m", path);
        return NULL;
    }
    json_t *upload = NULL;
    do {
        uint8_t piece[PIECE_SIZE];
        size_t size = fread(piece, 1, sizeof piece, file);
        if (ferror(file)) {
            cli_fail(cli, EXIT_REFUSED, "cannot read %s: %m", path);
            json_decref(upload);
            upload = NULL;
        } else if (size > 0 || !upload) {
            upload = append(cli, upload, piece, size);
        }
    } while (upload && !feof(file));
    fclose(file);
    return upload;
}

static void draw_progress(struct cli *cli, const char *method, json_t *params)
{
    if (strcmp(method, "call.progress") != 0)
        return;
    double total = (double)integer_at(params, "total");
    double share = total > 0 ? MAX(0, MIN((double)integer_at(params, "done") / total, 1)) : 0;
    char bar[BAR_WIDTH + 1] = "";
    memset(bar, '#', (size_t)(share * BAR_WIDTH));
    fprintf(stderr, "\r[%-*s] %3d%%  %-38.38s", BAR_WIDTH, bar, (int)(share * 100),
            phrase_at(params, "step").text);
    fflush(stderr);
    *(bool *)cli->context = true;
}

bool show_with_progress(struct cli *cli, const char *method, json_t *params)
{
    bool drawn = false;
    cli->context = &drawn;
    cli->on_notification = isatty(STDERR_FILENO) ? draw_progress : NULL;
    json_auto_t *result = cli_call(cli, method, params);
    cli->on_notification = NULL;
    cli->context = NULL;
    if (drawn)
        fputc('\n', stderr);
    if (result && cli->json)
        print_json(result);
    return result != NULL;
}
