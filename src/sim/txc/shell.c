/* The remote shell's line editor: echo, words, the prompt, and a record of what was typed. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "sim/txc/state.h"

enum { WORDS_MAX = 4, RECORD_MAX = 1000 };

void txsim_shell_send(struct txsim *tx, const void *bytes, size_t size)
{
    unit_send_after(tx->unit, tx->shell.delay, bytes, size);
    tx->shell.delay = 0;
}

void txsim_disk_changed(struct txsim *tx, const struct txsim_disk *disk)
{
    if (disk == &tx->disks[TXSIM_RAMDISK])
        return;
    tx->shell.delay = delay_or_zero(tx->options.flash_delay);
    tx->shell.unflushed[disk - tx->disks] = !tx->shell.auto_sync;
}

/* Splits at spaces, in place. Quotes may stand anywhere in a word. Counts surplus words too. */
static int split(char *line, char *words[WORDS_MAX])
{
    int count = 0;
    for (const char *at = line + strspn(line, " "); *at; at += strspn(at, " "), count++) {
        if (count < WORDS_MAX)
            words[count] = line;
        for (bool quoted = false; *at && (quoted || *at != ' '); at++) {
            if (*at == '"')
                quoted = !quoted;
            else
                *line++ = *at;
        }
        at += *at != '\0';
        *line++ = '\0';
    }
    return count;
}

static void execute(struct txsim *tx, FILE *out)
{
    struct txsim_shell *shell = &tx->shell;
    char typed[4 * TXSIM_LINE_MAX + 1], *words[WORDS_MAX];
    text_clean(typed, sizeof typed, shell->line, shell->length);
    shell->line[shell->length] = '\0';
    shell->length = 0;
    int count = split(shell->line, words);
    if (count == 0)
        return;
    if (tx->options.shell_ends_session)
        txsim_session_end(tx);
    json_t *record = txsim_command_run(tx, count, words, out) ? shell->executed : shell->rejected;
    if (json_array_size(record) == RECORD_MAX)
        json_array_remove(record, 0);
    json_array_append_new(record, json_string(typed));
}

static void finish_line(struct txsim *tx)
{
    char *text;
    size_t size;
    FILE *out = must(open_memstream(&text, &size));
    unit_send(tx->unit, "\r\n", 2);
    execute(tx, out);
    fprintf(out, "%s%c%s>", tx->areas[0].name, tx->options.prompt_backslash ? '\\' : '/',
            tx->options.interface == TXSIM_USB ? "USB" : "Bluetooth");
    fclose(out);
    txsim_shell_send(tx, text, size);
    free(text);
}

void txsim_shell_receive(struct txsim *tx, uint8_t byte)
{
    struct txsim_shell *shell = &tx->shell;
    if (tx->online &&
        unit_now(tx->unit) < tx->last_frame_at + delay_or_zero(tx->options.shell_quiet))
        return;
    if (byte == '\r') {
        finish_line(tx);
        return;
    }
    unit_send(tx->unit, &byte, 1);
    bool debris = byte < ' ' || byte > '~';
    if (byte == '\b')
        shell->length -= shell->length > 0;
    else if (byte == '\n' || byte == '\0' || (debris && tx->options.drops_debris))
        return;
    else if (shell->length < (size_t)tx->options.line_limit)
        shell->line[shell->length++] = (char)byte;
}
