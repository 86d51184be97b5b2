/* The simulated interfaces against bytes that another driver wrote, and bytes that it decoded. */
#include "support/vectors.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "sim/talk.h"

/* The unit that gives a recorded reply, and what its request must leave behind. */
static const struct scene {
    const char *name, *settings, *observed;
    int value;
} scenes[] = {
    {"activate", "loader_minor=3", "activations", 2},
    {"deactivate", "", "active", 0},
    {"firmware-a", "firmware_minor=71"},
    {"serial-1", "short_serial=1"},
    {"status-online", ""},
    {"status-run-flash2", "running=flash2"},
    {"prog-start-0", "flash1=A", "running", 1},
    {"prog-start-1", "flash1=A", "running", 0},
    {"prog-stop", "running=ram", "running", 0},
    {"prog-delete-0", "flash1=A", "deletes", 1},
    {"prog-delete-2", "ram=A", "deletes", 1},
    {"prog-select-1", "flash2=A", "selected", 2},
    {"prog-select-none", "selected=ram", "selected", 0},
    {"prog-name-0", "flash1=Crane"},
    {"dist-on", "", "distance_mode", 1},
    {"dist-off", "", "D1_tolerance", 20},
    {"dist-mixed", "", "D2_threshold", 700},
    {"rf-set", "", "radio_channel", 17},
    {"rf-get", "radio_channel=17,radio_call_sign=3"},
};

struct name {
    char text[24];
};

static struct name terminal(int board, char letter, int index, const char *suffix)
{
    struct name name;

    text_format(name.text, sizeof name.text, "ext%d.%c%d%s", board, letter, index + 1, suffix);
    if (board == 0)
        text_copy(name.text, sizeof name.text, name.text + strlen("ext0."));
    return name;
}

static struct talk *activated(const char *settings)
{
    struct talk *talk = talk_begin("roboif", settings);
    const struct vector *activation = vector_named("activate", "host>dev");

    talk_for(talk, activation->bytes, activation->size, MSEC(20));
    return talk;
}

static void check_scene(const struct vector *vector)
{
    const struct scene *scene = scenes;

    while (strcmp(scene->name, vector->name) != 0)
        ck_assert_msg(++scene < scenes + COUNT_OF(scenes), "no scene for %s", vector->name);

    const struct vector *request = vector_named(vector->name, "host>dev");
    const struct vector *reply = vector_named(vector->name, "dev>host");
    struct talk *talk = activated(scene->settings);
    talk_for(talk, request->bytes, request->size, SEC(11));
    ck_assert_uint_eq(talk->size, reply->size);
    ck_assert_mem_eq(talk->heard, reply->bytes, reply->size);
    if (scene->observed)
        ASSERT_VALUE(talk, scene->observed, scene->value);
    talk_end(talk);
}

/* A meaning has "u1=BITS/SPEEDS" for each board, or "u1=BITS" where there are no speeds. */
static void check_outputs(struct talk *talk, const char *meaning)
{
    ck_assert(meaning[0] == 'u');
    for (char *rest; meaning[0] == 'u'; meaning = rest + strcspn(rest, "u")) {
        unsigned long bits = strtoul(meaning + 3, &rest, 16);

        for (int i = 0; i < 8; i++) {
            int step = *rest == '/' ? rest[1 + i] - '0' + 1 : 8;

            ASSERT_VALUE(talk, terminal(meaning[1] - '0', 'O', i, "").text,
                         bits >> i & 1 ? step : 0);
        }
        if (!strstr(rest, "="))
            break;
    }
}

static void set_switches(struct talk *talk, const char *list)
{
    for (int board = 0; *list; board++) {
        char *rest;
        unsigned long bits = strtoul(list, &rest, 16);

        for (int i = 0; i < 8; i++)
            talk_set_number(talk, terminal(board, 'I', i, "").text, (int64_t)(bits >> i & 1));
        list = rest + (*rest == ',');
    }
}

static void set_infrared(struct talk *talk, long byte)
{
    talk_set_number(talk, "ir_key", byte & 15);
    talk_set_number(talk, "ir_code", (byte >> 4 & 1) + 1);
    talk_set_number(talk, "D1_near", byte >> 6 & 1);
    talk_set_number(talk, "D2_near", byte >> 7);
}

static void set_input(struct talk *talk, const char *key, const char *value)
{
    long raw = strtol(value, NULL, 10);
    char name[16];

    if (strcmp(key, "in") == 0) {
        set_switches(talk, value);
    } else if (strcmp(key, "IR") == 0) {
        set_infrared(talk, strtol(value, NULL, 16));
    } else if (strcmp(key, "AV") == 0) {
        talk_set_number(talk, "supply", raw * 269 / 10);
    } else if (strlen(key) == 3) {
        text_format(name, sizeof name, "ext%c.AX", key[2]);
        talk_set_number(talk, name, raw);
    } else if (strlen(key) == 2) {
        talk_set_number(talk, key, key[0] == 'A' && strchr("12Z", key[1]) ? raw * 10 : raw);
    }
}

static void set_inputs(struct talk *talk, const struct vector *vector)
{
    struct vector copy = *vector;

    for (char *rest = copy.meaning; rest;) {
        char *value = strsep(&rest, " ");
        const char *key = strsep(&value, "=");

        set_input(talk, key, value);
    }
}

static void check_exchange(const struct vector *vector)
{
    struct talk *talk = activated("extensions=3");
    bool is_request = strcmp(vector->direction, "host>dev") == 0;
    const struct vector *request = is_request ? vector : vector_named("out-off", NULL);

    if (!is_request)
        set_inputs(talk, vector);
    talk_for(talk, request->bytes, request->size, MSEC(20));
    ck_assert_uint_eq(talk->size, 21);
    if (is_request) {
        check_outputs(talk, vector->meaning);
    } else {
        /* Bytes 15 and 16 are reserved, and made up in the recording. */
        ck_assert_mem_eq(talk->heard, vector->bytes, 15);
        ck_assert_mem_eq(talk->heard + 17, vector->bytes + 17, 4);
    }
    talk_end(talk);
}

static void check_legacy_exchange(const struct vector *vector)
{
    const struct vector *request = vector_named(vector->name, "host>dev");
    const struct vector *reply = vector_named(vector->name, "dev>host");
    struct talk *talk = talk_begin("intelligent", "extensions=1");

    set_inputs(talk, reply);
    talk_for(talk, request->bytes, request->size, MSEC(20));
    ck_assert_uint_eq(talk->size, reply->size);
    ck_assert_mem_eq(talk->heard, reply->bytes, reply->size);
    check_outputs(talk, request->meaning);
    talk_end(talk);
}

/* The name ends with the speed, which is one less than the cycles with the output on. */
static void check_pulses(const struct vector *vector)
{
    struct talk *talk = talk_begin("intelligent", NULL);

    talk_for(talk, vector->bytes, vector->size, MSEC(50));
    ASSERT_VALUE(talk, "exchanges", 8);
    ASSERT_VALUE(talk, "O1_cycles", vector->name[strlen(vector->name) - 1] - '0' + 1);
    talk_end(talk);
}

static bool begins(const struct vector *vector, const char *prefix)
{
    return strncmp(vector->name, prefix, strlen(prefix)) == 0;
}

START_TEST(every_recorded_line_is_parsed_or_produced)
{
    const struct vector *vector = &vectors_load("roboif.txt").items[_i];

    if (begins(vector, "ii-pwm"))
        check_pulses(vector);
    else if (begins(vector, "ii-"))
        check_legacy_exchange(vector);
    else if (begins(vector, "out-") || begins(vector, "motor-") || begins(vector, "in-"))
        check_exchange(vector);
    else
        check_scene(vector);
}

Suite *test_suite(void)
{
    int count = (int)vectors_load("roboif.txt").count;
    Suite *suite = suite_create("roboif vectors");

    tcase_add_loop_test(suite_case(suite, "vectors"), every_recorded_line_is_parsed_or_produced, 0,
                        count);
    return suite;
}
