#include "drivers/txc/shell.h"

#include <string.h>

#include "base/memory.h"

/* The manual shows a slash before these in its pictures, and a backslash in its text. */
static const char *const prompt_ends[] = {"/USB>", "/Bluetooth>", "\\USB>", "\\Bluetooth>"};

static bool ends_with(const char *text, size_t length, const char *end)
{
    size_t size = strlen(end);
    return size <= length && memcmp(text + length - size, end, size) == 0;
}

/* How many of the last bytes are the end of a prompt; 0 if they are not. */
static size_t prompt_end_size(const char *text, size_t length)
{
    size_t blank = ends_with(text, length, " ") ? 1 : 0;
    for (size_t i = 0; i < COUNT_OF(prompt_ends); i++) {
        if (ends_with(text, length - blank, prompt_ends[i]))
            return strlen(prompt_ends[i]) + blank;
    }
    return 0;
}

static void cut_output(struct shell_output *output, size_t length)
{
    output->length = length;
    output->text[length] = '\0';
}

void shell_reader_start(struct shell_reader *reader, const char *command,
                        struct shell_output *output)
{
    *reader = (struct shell_reader){.command = command, .output = output};
    output->cut = false;
    output->returns = 0;
    cut_output(output, 0);
}

static void keep(struct shell_output *output, char byte)
{
    if (output->length + 1 == output->capacity) {
        output->cut = true;
        return;
    }
    output->text[output->length] = byte;
    cut_output(output, output->length + 1);
}

void shell_reader_take(struct shell_reader *reader, uint8_t byte)
{
    enum { SIZE = sizeof reader->line_end };
    if (byte == '\r') {
        reader->output->returns += !reader->command;
        return;
    }
    if (!reader->command)
        keep(reader->output, (char)byte);
    else if (byte == '\n' && ends_with(reader->line_end, SIZE, reader->command))
        reader->command = NULL;
    memmove(reader->line_end, reader->line_end + 1, SIZE - 1);
    reader->line_end[SIZE - 1] = (char)byte;
    reader->column = byte == '\n' ? 0 : reader->column + 1;
}

bool shell_reader_at_prompt(const struct shell_reader *reader)
{
    return !reader->command && prompt_end_size(reader->line_end, sizeof reader->line_end) > 0;
}

void shell_reader_finish(struct shell_reader *reader, const char *name)
{
    struct shell_output *output = reader->output;
    if (output->cut)
        return;
    size_t length = output->length - prompt_end_size(output->text, output->length);
    /* Output need not end its last line; and after a renaming the prompt may have either name. */
    if (ends_with(output->text, length, name))
        length -= strlen(name);
    else
        length = output->length - reader->column;
    cut_output(output, length);
}

bool shell_command_is(const char *line, const char *word)
{
    size_t length = strcspn(line, " ");
    return length == strlen(word) && strncasecmp(line, word, length) == 0;
}
