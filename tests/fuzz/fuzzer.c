/* libFuzzer's way in. $FTD_FUZZ_TARGET names the target. */
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t room);

static const struct fuzz_target *chosen_target(void)
{
    const char *name = getenv("FTD_FUZZ_TARGET");
    for (const struct fuzz_target *target = fuzz_targets; name && target->name; target++) {
        if (strcmp(target->name, name) == 0)
            return target;
    }
    fuzz_fail("FTD_FUZZ_TARGET must name a folder of tests/fuzz/inputs");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    chosen_target()->run(&(struct input){bytes, size});
    return 0;
}

static size_t below(unsigned *seed, size_t bound)
{
    return (size_t)rand_r(seed) % bound;
}

static json_t *odd_value(unsigned *seed)
{
    static const char *const texts[] = {
        "null",
        "true",
        "false",
        "0",
        "1",
        "-1",
        "2",
        "8",
        "64.0",
        "0.5",
        "127",
        "-512",
        "65536",
        "2147483647",
        "2147483648",
        "9223372036854775807",
        "-9223372036854775808",
        "1e300",
        "[]",
        "{}",
        "[null]",
        "\"\"",
        "\"a\"",
        "\"b\"",
        "\"M1\"",
        "\"O1\"",
        "\"I1\"",
        "\"C1\"",
        "\"hoist\"",
        "\"ext1.M1\"",
        "\"-50%\"",
        "\"\\u001b\\u202e\\n\"",
        "\"%s%n\"",
        "\"<=\"",
    };
    return json_loads(texts[below(seed, sizeof texts / sizeof *texts)], JSON_DECODE_ANY, NULL);
}

/* Returns a new reference, or NULL if the result is not UTF-8. */
static json_t *mutated_string(const char *text)
{
    uint8_t bytes[300];
    size_t size = strnlen(text, sizeof bytes);
    memcpy(bytes, text, size);
    size = LLVMFuzzerMutate(bytes, size, sizeof bytes);
    return json_stringn((const char *)bytes, size);
}

static json_t *mutated(json_t *json, unsigned *seed);

static void mutate_member(json_t *object, unsigned *seed) /* NOLINT(misc-no-recursion) */
{
    void *at = json_object_iter_at(object, "params");
    if (!at || below(seed, 16) == 0) {
        at = json_object_iter(object);
        for (size_t skip = below(seed, json_object_size(object)); skip > 0; skip--)
            at = json_object_iter_next(object, at);
    }
    const char *key = json_object_iter_key(at);
    json_t *value = json_object_iter_value(at);
    size_t how = below(seed, 12);
    json_t *new_key = how == 0 ? mutated_string(key) : how == 1 ? odd_value(seed) : NULL;
    if (json_is_string(new_key))
        json_object_set_new(object, json_string_value(new_key), json_deep_copy(value));
    else if (how == 2)
        json_object_del(object, key);
    else
        json_object_set_new(object, key, mutated(value, seed));
    json_decref(new_key);
}

/* Returns a new reference, which may be to `json` with one of its parts changed; or NULL. */
static json_t *mutated(json_t *json, unsigned *seed) /* NOLINT(misc-no-recursion) */
{
    if (json_is_string(json) && below(seed, 3))
        return mutated_string(json_string_value(json));
    if (below(seed, 16) == 0 || json_object_size(json) + json_array_size(json) == 0)
        return odd_value(seed);
    if (json_is_object(json)) {
        mutate_member(json, seed);
    } else {
        size_t at = below(seed, json_array_size(json));
        json_array_set_new(json, at, mutated(json_array_get(json, at), seed));
    }
    return json_incref(json);
}

/* Changes one line as JSON, or adds a changed copy of it. Returns the new size, or 0. */
static size_t mutate_json_line(uint8_t *bytes, size_t size, size_t room, unsigned *seed)
{
    size_t start = below(seed, size), end = start;
    while (start > 1 && bytes[start - 1] != '\n')
        start--;
    while (end < size && bytes[end] != '\n')
        end++;
    json_t *json = json_loadb((const char *)bytes + start, end - start, 0, NULL);
    json_t *changed = json ? mutated(json, seed) : NULL;
    char *line = json_dumps(changed, JSON_COMPACT | JSON_ENCODE_ANY);
    json_decref(json);
    json_decref(changed);
    size_t rest = below(seed, 4) || start == 0 ? end : start - 1;
    size_t length = line ? strlen(line) : 0, new_size = start + length + size - rest;
    if (line && new_size <= room) {
        memmove(bytes + start + length, bytes + rest, size - rest);
        memcpy(bytes + start, line, length); /* NOLINT(bugprone-not-null-terminated-result) */
    }
    free(line);
    return length && new_size <= room ? new_size : 0;
}

/* Few changes of bytes leave JSON whole, so by themselves they would seldom reach a handler. */
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed)
{
    bool as_json = chosen_target()->run == fuzz_rpc && size > 0 && below(&seed, 4);
    size_t new_size = as_json ? mutate_json_line(bytes, size, room, &seed) : 0;
    return new_size ? new_size : LLVMFuzzerMutate(bytes, size, room);
}
