/* Words of the command line as a call's parameters. Each is false after a usage error. */
#pragma once

#include "cli/cli.h"

/* {device, channels?}, from arguments that read DEV [CH...]. */
json_t *device_and_channels(const struct cli *cli);

/* Adds CH=VALUE words to `values`. What is not a number, such as a share, stays text. */
bool parse_values(struct cli *cli, char *const *words, json_t *values);
/* Adds CH=MODE words to `channels`, as {CH: {mode}}. */
bool parse_modes(struct cli *cli, char *const *words, json_t *channels);
/* Adds `until` from "[DEVICE] CH OP NUMBER", and `timeout_ms` from --timeout. */
bool parse_until(struct cli *cli, const char *text, json_t *params);
/* Adds one JSON object, or KEY=VALUE words in which a dot goes down into an object. */
bool parse_params(struct cli *cli, char *const *words, json_t *params);
