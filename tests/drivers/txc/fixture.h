/* What the tests of the TX Controller's driver share. */
#pragma once

#include "base/memory.h"
#include "drivers/txc/wire.h"
#include "support/rig.h"
#include "support/suite.h"

/* Checks a call's outcome, showing its message if that is not as expected. */
#define assert_outcome(call, expected, words)                                                      \
    do {                                                                                           \
        const struct error *outcome = &(call)->error;                                              \
        ck_assert_msg(outcome->kind == (expected) && strstr(outcome->message, words),              \
                      "error %d: %s", outcome->kind, outcome->message);                            \
    } while (0)
#define assert_success(call) assert_outcome(call, ERROR_NONE, "")

/* A rig that is online. */
struct rig *txc_online(const char *driver_options, const char *model_options);
/* Destroys a rig that must never have lost its link, nor sent a frame or a duty that was bad. */
void txc_end(struct rig *rig);
/* What device.describe would show, or NULL. */
const char *txc_info(const struct rig *rig, int unit, const char *key);
/* Reads what a frame tells one unit. False unless it is an I/O request with that unit in it. */
bool txc_sent_outputs(const struct rig_frame *frame, int unit, struct x1_outputs *outputs);
/* The shell commands that the controller has carried out, joined by "|". */
const char *txc_commands(struct rig *rig, char *text, size_t size);
/* The size of a file on the controller, or -1. */
int64_t txc_file_size(struct rig *rig, const char *path);
void txc_put_file(struct rig *rig, const char *path, const char *text);
/* A member of a call's result, which must have succeeded. */
json_t *txc_result(const struct rig_call *call, const char *name);
/* Compares with JSON in which ' stands for ". */
void txc_assert_json(const json_t *json, const char *expected);
