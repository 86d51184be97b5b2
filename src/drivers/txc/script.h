/*
 * A script is a job that pauses the cycle: shell commands and uploads, one after another. The
 * shell's error texts are not documented, so what a command did is checked with a `dir`.
 */
#pragma once

#include "drivers/job.h"
#include "drivers/txc/shell.h"
#include "drivers/txc/xmodem.h"

enum { SCRIPT_MAX_OUTPUT = 64 * 1024 };

struct txc_path {
    const char *disk;
    char name[SHELL_LINE_SIZE];
    char whole[SHELL_LINE_SIZE];
    char argument[SHELL_LINE_SIZE + 2]; /* `whole`, in quotes if it needs them */
};

/* What must hold after a step. All from EXPECT_LISTING on are about the output of `dir`. */
enum script_expectation {
    EXPECT_ANYTHING,
    EXPECT_NO_COMPLAINT,
    EXPECT_LISTING,
    EXPECT_FILE, /* also notes its size, for later steps without an upload */
    EXPECT_SMALL_FILE,
    EXPECT_PROGRAM,
    EXPECT_ROOM,
    EXPECT_UNUSED_NAME,
    EXPECT_STORED,
    EXPECT_GONE,
    EXPECT_EMPTY_DISK,
};

struct script_step {
    char line[SHELL_LINE_SIZE];
    enum script_expectation expectation;
    struct txc_path path;        /* that the expectation or the upload is about */
    const struct upload *upload; /* that is sent, or whose size is expected */
    bool always;                 /* is carried out even after a failure */
};

enum script_stage { STAGE_BETWEEN_STEPS, STAGE_COMMAND, STAGE_TRANSFER, STAGE_ABORT };

struct txc_script {
    struct job job;
    struct script_step *steps;
    size_t step_count;
    bool reports_commands; /* as progress */

    size_t step;
    enum script_stage stage;
    struct shell_output output; /* of the last step */
    char said[160];             /* by the last command other than `dir` */
    int64_t noted_size;
    int64_t program_room; /* the size of the controller's program area */
    struct xmodem sender;
};

/* Its job pauses the cycle, besides what `flags` say. */
struct txc_script *script_create(unsigned flags);
/* A line that is too long leaves an error in the job. The step lasts until the next is added. */
struct script_step *script_add(struct txc_script *script, const char *format, ...)
    PRINTF_LIKE(2, 3);
void script_expect(struct script_step *step, enum script_expectation expectation,
                   const struct txc_path *path, const struct upload *upload);
/* Adds a `dir` of the path's disk. */
void script_add_check(struct txc_script *script, enum script_expectation expectation,
                      const struct txc_path *path, const struct upload *upload);
/* With its checks, before and after. */
void script_add_upload(struct txc_script *script, const struct txc_path *path,
                       const struct upload *upload);
/* Returns the job; or destroys it and returns NULL with its error. */
struct job *script_complete(struct txc_script *script, struct error *error);

/* Judges the output of the present step, and leaves any error in the job. */
void script_check(struct txc_script *script);

/* Each takes what a client wrote. A disk is "/flash"; a file is "/flash/My Prog.bin". */
bool txc_parse_disk(const char *text, struct txc_path *path, struct error *error);
bool txc_parse_path(const char *text, struct txc_path *path, struct error *error);
bool txc_make_path(const char *disk, const char *name, struct txc_path *path, struct error *error);
/* Refuses more than `max` characters, any but printable ASCII, and those in `forbidden`. */
bool txc_check_text(const char *what, const char *text, size_t max, const char *forbidden,
                    struct error *error);

/* The parts of a firmware that are installed just by being stored. */
#define PHASE0_FILE "phase0.bin"
#define BOOT_IMAGE_FILE "boot_fs.img"

/* What some shell or other takes to join or redirect commands. */
#define SHELL_OPERATORS ";&|<>`"
