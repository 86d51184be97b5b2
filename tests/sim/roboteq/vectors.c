/* The simulated Roboteq against lines from its manuals and from other drivers. */
#include "support/vectors.h"

#include "base/memory.h"
#include "base/text.h"
#include "sim/talk.h"

/* The unit that a vector is played to, and what it must leave behind. */
static const struct scene {
    const char *stem, *settings, *observed;
    int value;
    const char *request; /* where only the reply was recorded */
} scenes[] = {
    {"ch1-zero", "", "M1_commands", 1},
    {"ch2-full-forward", "", "M2", 127},
    {"ch1-half-reverse", "", "M1", -63},
    {"one-digit", "", "M1_commands", 0},
    {"output-c-on", "", "out_c", 1},
    {"inputs", "in_e=1", "rejected", 0},
    {"read-input-mode", "", "rejected", 0},
    {"write-param", "", "amps_limit", 3},
    {"clear-counters", "C1=4,C2=5", "C2", 0},
    {"counter1-absolute", "C1=4", "rejected", 0},
    {"counter-plus-5", "C1=5", "C1", 5, "?q0\r"},
    {"counter-plus-250", "C1=250", "C1", 250, "?q0\r"},
    {"counter-minus-6", "C1=-6", "C1", -6, "?q0\r"},
    {"counter-minus-235", "C1=-235", "C1", -235, "?q0\r"},
    {"reset", "", "resets", 1},
    {"banner-as-printed", "input_mode=0,encoder=0,banner=as_printed,cold_start=1", "resets", 0, ""},
    {"gain-write", "", "gain1", 63},
    {"gain-82", "stored_gain3=2", "rejected", 0},
    {"client-move", "", "M2", -127},
    {"client-counters", "C1=4,C2=5", "C2", 0},
    {"client-mixed-closed", "", "motor_mode", 0xC5},
    {"client-identify", "", "rejected", 0},
    {"client-enter-serial", "input_mode=0", "serial_entries", 1},
};

static const struct scene *find_scene(const char *name)
{
    size_t length = strcspn(name, ".");
    const struct scene *scene = scenes;

    while (strlen(scene->stem) != length || strncmp(scene->stem, name, length) != 0)
        ck_assert_msg(++scene < scenes + COUNT_OF(scenes), "no scene for %s", name);
    return scene;
}

static const char *request_for(const struct vector *vector, const struct scene *scene)
{
    char name[64];

    if (strcmp(vector->direction, "tx") == 0)
        return (const char *)vector->bytes;
    text_format(name, sizeof name, "%s.req", scene->stem);
    return scene->request ? scene->request : (const char *)vector_named(name, "tx")->bytes;
}

START_TEST(every_recorded_line_is_parsed_or_produced)
{
    const struct vector *vector = &vectors_load("roboteq.txt").items[_i];
    const struct scene *scene = find_scene(vector->name);
    const char *request = request_for(vector, scene);
    char settings[128];

    text_format(settings, sizeof settings, "input_mode=1,%s", scene->settings);
    struct talk *talk = talk_begin("roboteq", settings);
    talk_for(talk, request, strlen(request), SEC(1));
    if (strcmp(vector->direction, "rx") == 0) {
        ck_assert_mem_eq(talk->heard, vector->bytes, vector->size);
    } else if (strcmp(vector->direction, "rx-value") == 0) {
        const char *values = talk->heard + strlen(request);

        ck_assert_mem_eq(talk->heard, request, strlen(request));
        ck_assert_mem_eq(values, vector->bytes, vector->size);
        ck_assert_str_eq(values + vector->size, request[0] == '^' ? "+\r" : "");
    }
    ASSERT_VALUE(talk, scene->observed, scene->value);
    talk_end(talk);
}

Suite *test_suite(void)
{
    int count = (int)vectors_load("roboteq.txt").count;
    Suite *suite = suite_create("roboteq vectors");

    tcase_add_loop_test(suite_case(suite, "vectors"), every_recorded_line_is_parsed_or_produced, 0,
                        count);
    return suite;
}
