/* Only the form of a word is checked here: the daemon judges names and ranges. */
#include "cli/parse.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

enum { KEY_SIZE = 128 };

json_t *device_and_channels(const struct cli *cli)
{
    json_t *channels = cli->argument_count > 1 ? must(json_array()) : NULL;
    for (int i = 1; i < cli->argument_count; i++)
        json_array_append_new(channels, json_string(cli->arguments[i]));
    return json_pack("{ss so*}", "device", cli->arguments[0], "channels", channels);
}

/* Returns what follows the "=", or NULL. */
static const char *split(struct cli *cli, const char *word, const char *form, char key[KEY_SIZE])
{
    size_t length = strcspn(word, "=");
    if (length == 0 || length >= KEY_SIZE || !word[length]) {
        cli_fail(cli, EXIT_USAGE, "\"%.200s\" is not %s", word, form);
        return NULL;
    }
    text_copy(key, length + 1, word);
    return word + length + 1;
}

/* Takes `value`. */
static bool add_once(struct cli *cli, json_t *object, const char *key, json_t *value)
{
    if (!json_object_get(object, key))
        return json_object_set_new(object, key, value) == 0 ||
               cli_fail(cli, EXIT_USAGE, "%s cannot be used as a name", key);
    json_decref(value);
    return cli_fail(cli, EXIT_USAGE, "%s is given twice", key);
}

static json_t *json_or_text(const char *text)
{
    size_t hex_digits = strncmp(text, "0x", 2) ? 0 : strspn(text + 2, "0123456789abcdefABCDEF");
    if (hex_digits > 0 && hex_digits < 16 && !text[2 + hex_digits])
        return json_integer(strtoll(text, NULL, 16));
    json_t *json = json_loads(text, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, NULL);
    return json ? json : json_string(text);
}

bool parse_values(struct cli *cli, char *const *words, json_t *values)
{
    for (; *words; words++) {
        char channel[KEY_SIZE];
        const char *text = split(cli, *words, "CHANNEL=VALUE, such as M1=256 or M1=-50%", channel);
        int64_t number;
        if (!text ||
            !add_once(cli, values, channel,
                      text_to_integer(text, &number) ? json_integer(number) : json_or_text(text)))
            return false;
    }
    return true;
}

bool parse_modes(struct cli *cli, char *const *words, json_t *channels)
{
    for (; *words; words++) {
        char channel[KEY_SIZE];
        const char *mode = split(cli, *words, "CHANNEL=MODE, such as I1=voltage", channel);
        if (!mode || !add_once(cli, channels, channel, json_pack("{ss}", "mode", mode)))
            return false;
    }
    return true;
}

/* Cuts `text` into pieces. NULL if it is no condition. */
static json_t *read_condition(char *text)
{
    static const char *const operators[] = {"==", "!=", "<", "<=", ">", ">=", NULL};
    char *sign = text + strcspn(text, "=!<>");
    size_t length = strspn(sign, "=!<>");
    char op[4];
    text_format(op, sizeof op, "%.*s", (int)length, sign);
    int64_t value;
    if (text_find(operators, op) < 0 || !text_to_integer(text_trim(sign + length), &value))
        return NULL;

    *sign = '\0';
    char *rest;
    const char *first = strtok_r(text, " \t", &rest);
    const char *second = strtok_r(NULL, " \t", &rest);
    if (!first || strtok_r(NULL, " \t", &rest))
        return NULL;
    return json_pack("{ss ss sI ss*}", "channel", second ? second : first, "op", op, "value",
                     (json_int_t)value, "device", second ? first : NULL);
}

bool parse_until(struct cli *cli, const char *text, json_t *params)
{
    char *copy = must_copy(text);
    json_t *condition = read_condition(copy);
    free(copy);
    if (!condition)
        return cli_fail(
            cli, EXIT_USAGE,
            "\"%.200s\" is not a condition: write a channel, one of == != < <= > >= and "
            "a whole number, in quotes, such as 'I1==1'",
            text);
    json_object_set_new(params, "until", condition);
    if (option_given(&cli->options, OPTION_TIMEOUT))
        json_object_set_new(params, "timeout_ms", json_integer(cli->options.timeout / MSEC(1)));
    return true;
}

/* The dot that ends the first name in a key, or NULL. That of "ext1.M1" is part of the name. */
static char *find_dot(char *key)
{
    bool extension =
        strncasecmp(key, "ext", 3) == 0 && isdigit((unsigned char)key[3]) && key[4] == '.';
    return strchr(key + (extension ? 5 : 0), '.');
}

static bool parse_param(struct cli *cli, const char *word, json_t *object)
{
    char path[KEY_SIZE];
    const char *text = split(cli, word, "KEY=VALUE, nor the only JSON object", path);
    if (!text)
        return false;
    char *key = path;
    for (char *dot; (dot = find_dot(key)); key = dot + 1) {
        *dot = '\0';
        if (!json_is_object(json_object_get(object, key)) &&
            !add_once(cli, object, key, json_object()))
            return false;
        object = json_object_get(object, key);
    }
    return add_once(cli, object, key, json_or_text(text));
}

static bool parse_object(struct cli *cli, const char *text, json_t *params)
{
    json_error_t error;
    json_t *object = json_loads(text, JSON_REJECT_DUPLICATES, &error);
    if (!object)
        return cli_fail(cli, EXIT_USAGE, "the parameters are not JSON: %s", error.text);
    return json_object_update_new(params, object) == 0;
}

bool parse_params(struct cli *cli, char *const *words, json_t *params)
{
    if (words[0] && words[0][strspn(words[0], " \t\r\n")] == '{') {
        if (words[1])
            return cli_fail(cli, EXIT_USAGE,
                            "put the JSON in single quotes, with nothing after it");
        return parse_object(cli, words[0], params);
    }
    for (; *words; words++) {
        if (!parse_param(cli, *words, params))
            return false;
    }
    return true;
}
