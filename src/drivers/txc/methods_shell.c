/* The methods for shell commands and stored programs. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "drivers/txc/methods.h"
#include "drivers/txc/script.h"
#include "drivers/txc/state.h"

#define WORD_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_?"

static bool only_reads(const char *command)
{
    static const char *const words[] = {"?", "help", "version", "dir", "type"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (shell_command_is(command, words[i]))
            return true;
    }
    return strncasecmp(command, "get_", strlen("get_")) == 0;
}

/* What a command does is judged by its first word, so that must be beyond doubt. */
static bool check_command(const char *command, struct error *error)
{
    size_t word = strspn(command, WORD_CHARACTERS);
    bool in_quotes = false;
    for (const char *at = command; *at; at++)
        in_quotes ^= *at == '"';
    if (word == 0 || word != strcspn(command, " "))
        return refuse(error, ERROR_INVALID,
                      "A shell command begins with a word of letters, digits and _, such as help");
    if (in_quotes)
        return refuse(error, ERROR_INVALID,
                      "The command leaves a quote open: quotes are allowed in pairs, round a name");
    if (shell_command_is(command, "xrecv"))
        return refuse(error, ERROR_INVALID, "xrecv would wait for a file: use txc.file.upload");
    return true;
}

static unsigned program_flags(bool latch)
{
    return JOB_SIDE_DOOR | JOB_STARTS_PROGRAM | (latch ? 0 : JOB_ENDS_WITH_CLIENT);
}

struct job *txc_prepare_shell(const struct method_call *call, struct error *error)
{
    const char *typed = param_text(call->params, "command", "");
    char line[SHELL_LINE_SIZE];
    if (!txc_check_text("a shell command", typed, SHELL_MAX_LINE, SHELL_OPERATORS, error))
        return NULL;
    text_copy(line, sizeof line, typed);
    const char *command = text_trim(line);
    if (!check_command(command, error))
        return NULL;
    unsigned flags = 0;
    if (!only_reads(command)) {
        if (!method_require_force(call,
                                  "could change or erase the controller; only ?, help, version, "
                                  "get_*, dir and type run without",
                                  error))
            return NULL;
        flags = shell_command_is(command, "run") ? program_flags(false) : JOB_SIDE_DOOR;
    }
    if (call->link->program_running && shell_command_is(command, "stop"))
        return txc_prepare_stop(call, error);
    struct txc_script *script = script_create(flags);
    script_add(script, "%s", command);
    return script_complete(script, error);
}

static bool check_program_name(const struct txc_path *path, struct error *error)
{
    const char *extension = strrchr(path->name, '.');
    return (extension && strcasecmp(extension, ".bin") == 0) ||
           refuse(error, ERROR_INVALID, "%s is not a program: the name of one ends in .bin",
                  path->whole);
}

/*
 * If the load failed, `run` would start whatever program was loaded before. The shell may not say
 * so, and therefore all that can be known about the file is checked first.
 */
struct job *txc_prepare_run(const struct method_call *call, struct error *error)
{
    struct txc_path path;
    if (!txc_parse_path(param_text(call->params, "path", ""), &path, error) ||
        !check_program_name(&path, error))
        return NULL;
    bool latch = param_boolean(call->params, "latch");
    struct txc_script *script = script_create(program_flags(latch));
    script->job.latch = latch;
    script_add_check(script, EXPECT_PROGRAM, &path, NULL);
    script_expect(script_add(script, "load %s", path.argument), EXPECT_NO_COMPLAINT, &path, NULL);
    script_expect(script_add(script, "run"), EXPECT_NO_COMPLAINT, &path, NULL);
    return script_complete(script, error);
}

struct job *txc_prepare_stop(const struct method_call *call, struct error *error)
{
    (void)call;
    (void)error;
    return job_create(sizeof(struct job), TXC_JOB_STOP_PROGRAM, JOB_STOPS_PROGRAM);
}

/* Makes the text plain but for the characters in `kept`. */
static json_t *plain_text(const char *text, size_t length, const char *kept)
{
    size_t size = 4 * length + 1;
    char *plain = must_alloc(size);
    size_t used = 0;
    for (size_t start = 0, end = 0; start < length; start = ++end) {
        while (end < length && !(text[end] && strchr(kept, text[end])))
            end++;
        text_clean(plain + used, size - used, text + start, end - start);
        used += strlen(plain + used);
        if (end < length)
            plain[used++] = text[end];
    }
    json_t *json = json_stringn(plain, used);
    free(plain);
    return json;
}

json_t *txc_shell_result(const struct job *job)
{
    if (job->kind != TXC_JOB_SCRIPT)
        return json_pack("{ss}", "output", "");
    const struct shell_output *output = &((const struct txc_script *)job)->output;
    size_t length = output->length;
    while (length > 0 && output->text[length - 1] == '\n')
        length--;
    return json_pack("{so}", "output", plain_text(output->text, length, "\n"));
}

json_t *txc_read_result(const struct job *job)
{
    const struct txc_script *script = (const struct txc_script *)job;
    const struct shell_output *output = &script->output;
    size_t length = output->length;
    /* A CR LF beyond the size of the file is the shell's. */
    if (length > 0 && output->text[length - 1] == '\n' &&
        (int64_t)(length + output->returns) == script->noted_size + 2)
        length--;
    return json_pack("{so}", "text", plain_text(output->text, length, "\n\t"));
}
