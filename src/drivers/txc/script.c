/* Puts scripts together, and judges what their steps print. */
#include "drivers/txc/script.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "drivers/txc/listing.h"
#include "drivers/txc/state.h"

/* Leaves room for the prompt, and for a line end after the file. */
enum { MAX_READABLE_FILE = SCRIPT_MAX_OUTPUT - 256 };

static void release(struct job *job)
{
    struct txc_script *script = (struct txc_script *)job;
    free(script->steps);
    free(script->output.text);
}

struct txc_script *script_create(unsigned flags)
{
    struct txc_script *script = job_create(sizeof *script, TXC_JOB_SCRIPT, JOB_PAUSES | flags);
    script->job.release = release;
    return script;
}

struct script_step *script_add(struct txc_script *script, const char *format, ...)
{
    char line[4 * SHELL_LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(line, sizeof line, format, arguments);
    va_end(arguments);
    if (strlen(line) > SHELL_MAX_LINE)
        error_set(&script->job.error, ERROR_INVALID,
                  "The command `%s` is too long: the shell takes at most %d characters, so use "
                  "shorter names",
                  line, SHELL_MAX_LINE);
    script->steps = must_resize(script->steps, ++script->step_count, sizeof *script->steps);
    struct script_step *step = &script->steps[script->step_count - 1];
    *step = (struct script_step){0};
    text_copy(step->line, sizeof step->line, line);
    return step;
}

void script_expect(struct script_step *step, enum script_expectation expectation,
                   const struct txc_path *path, const struct upload *upload)
{
    step->expectation = expectation;
    step->path = *path;
    step->upload = upload;
}

void script_add_check(struct txc_script *script, enum script_expectation expectation,
                      const struct txc_path *path, const struct upload *upload)
{
    script_expect(script_add(script, "dir %s", path->disk), expectation, path, upload);
}

void script_add_upload(struct txc_script *script, const struct txc_path *path,
                       const struct upload *upload)
{
    if (upload->size == 0)
        error_set(&script->job.error, ERROR_INVALID,
                  "The upload for %s is empty: send its bytes with upload.append", path->name);
    script_add_check(script, EXPECT_ROOM, path, upload);
    struct script_step *step = script_add(script, "xrecv \"%s\" %zu", path->whole, upload->size);
    script_expect(step, EXPECT_ANYTHING, path, upload);
    script_add_check(script, EXPECT_STORED, path, upload);
}

struct job *script_complete(struct txc_script *script, struct error *error)
{
    if (script->job.error.kind == ERROR_NONE)
        return &script->job;
    *error = script->job.error;
    job_destroy(&script->job);
    return NULL;
}

/* A guess, for the commands whose success nothing else shows. The name may hold such a word. */
static bool is_complaint(const char *text, const char *name)
{
    static const char *const words[] = {"error",  "fail",  "invalid", "wrong",
                                        "cannot", "can't", "not ",    "unknown"};
    for (const char *at = text; *at; at++) {
        if (strncmp(at, name, strlen(name)) == 0) {
            at += strlen(name) - 1;
            continue;
        }
        for (size_t i = 0; i < COUNT_OF(words); i++) {
            if (strncasecmp(at, words[i], strlen(words[i])) == 0)
                return true;
        }
    }
    return false;
}

/* Cleaning spares the controller's own settings. */
static bool is_empty(struct listing listing)
{
    struct listed_file file;
    while (listing_next(&listing, &file)) {
        if (strcasecmp(file.name, "sys_par.ini") != 0)
            return false;
    }
    return true;
}

static void check_before_change(struct txc_script *script, const struct script_step *step,
                                const struct listing *listing, int64_t needed)
{
    struct error *error = &script->job.error;
    const struct txc_path *path = &step->path;
    int64_t size = listing_size_of(*listing, path->name);
    int64_t room = listing->free + (size > 0 ? size : 0);
    if (step->expectation == EXPECT_ROOM) {
        if (needed > room)
            error_set(error, ERROR_DEVICE,
                      "/%s is too full: %s needs %" PRId64 " bytes and there is room for %" PRId64
                      "; delete a file first",
                      path->disk, path->name, needed, room);
    } else if (step->expectation == EXPECT_UNUSED_NAME) {
        if (size >= 0)
            error_set(error, ERROR_DEVICE, "%s exists already: delete it first", path->whole);
    } else if (size < 0) {
        error_set(error, ERROR_DEVICE, "There is no file %s: txc.file.list shows what there is",
                  path->whole);
    } else if (step->expectation == EXPECT_SMALL_FILE && size > MAX_READABLE_FILE) {
        error_set(error, ERROR_LIMIT, "%s has %" PRId64 " bytes, and at most %d can be read",
                  path->whole, size, MAX_READABLE_FILE);
    } else if (step->expectation == EXPECT_PROGRAM && (size == 0 || size > script->program_room)) {
        error_set(error, ERROR_DEVICE,
                  "%s is not a program: it has %" PRId64 " bytes, and a program has 1 to %" PRId64,
                  path->whole, size, script->program_room);
    } else {
        script->noted_size = size;
    }
}

static void check_after_change(struct txc_script *script, const struct script_step *step,
                               const struct listing *listing, int64_t needed)
{
    struct error *error = &script->job.error;
    const struct txc_path *path = &step->path;
    int64_t size = listing_size_of(*listing, path->name);
    const char *said = script->said;
    if (step->expectation == EXPECT_STORED && size != needed)
        error_set(
            error, ERROR_DEVICE,
            "%s was not stored whole: check that the disk is not full. The controller said %s",
            path->whole, said);
    else if (step->expectation == EXPECT_GONE && size >= 0)
        error_set(error, ERROR_DEVICE, "%s is still there. The controller said %s", path->whole,
                  said);
    else if (step->expectation == EXPECT_EMPTY_DISK && !is_empty(*listing))
        error_set(error, ERROR_DEVICE, "/%s still holds files. The controller said %s", path->disk,
                  said);
}

static void note_words(struct txc_script *script)
{
    char words[sizeof script->said - 2];
    text_copy(words, sizeof words, script->output.text);
    for (char *at = words; (at = strchr(at, '\n'));)
        *at = ' ';
    const char *trimmed = text_trim(words);
    text_format(script->said, sizeof script->said, trimmed[0] ? "\"%s\"" : "%snothing", trimmed);
}

void script_check(struct txc_script *script)
{
    const struct script_step *step = &script->steps[script->step];
    struct error *error = &script->job.error;
    int64_t needed = step->upload ? (int64_t)step->upload->size : script->noted_size;
    struct listing listing;
    bool listed =
        step->expectation >= EXPECT_LISTING && listing_open(&listing, script->output.text);
    if (!listed)
        note_words(script);
    if (script->output.cut)
        error_set(error, ERROR_LIMIT, "`%s` printed more than the %d bytes that ftd keeps",
                  step->line, SCRIPT_MAX_OUTPUT);
    else if (listed && step->expectation >= EXPECT_STORED)
        check_after_change(script, step, &listing, needed);
    else if (listed && step->expectation >= EXPECT_FILE)
        check_before_change(script, step, &listing, needed);
    else if (step->expectation == EXPECT_NO_COMPLAINT
                 ? is_complaint(script->output.text, step->path.name)
                 : step->expectation != EXPECT_ANYTHING && !listed)
        error_set(error, ERROR_DEVICE, "`%s` failed. The controller said %s", step->line,
                  script->said);
}
