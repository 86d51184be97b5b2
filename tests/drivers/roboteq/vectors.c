/* The Roboteq codec against text from manuals, screenshots and other drivers. */
#include "support/vectors.h"

#include <stdio.h>

#include "drivers/roboteq/codec.h"
#include "drivers/roboteq/fixture.h"

/* The names that have been checked, each between spaces. */
struct checked {
    char names[1000];
};

static const char *text_of(struct checked *checked, const char *name)
{
    static char text[200];
    const struct vector *vector = vector_named(name, NULL);
    size_t used = strlen(checked->names);
    snprintf(checked->names + used, sizeof checked->names - used, " %s ", name);
    snprintf(text, sizeof text, "%.*s", (int)vector->size, (const char *)vector->bytes);
    return text;
}

/* Queries work in either case, and we send them in lower case. */
static void produces(struct checked *checked, const char *name, const struct rq_instruction *list,
                     size_t count)
{
    char text[100] = "";
    for (size_t i = 0; i < count; i++)
        snprintf(text + strlen(text), sizeof text - strlen(text), "%s\r", list[i].text);
    const char *expected = text_of(checked, name);
    ck_assert_msg((text[0] == '?' ? strcasecmp : strcmp)(text, expected) == 0, "%s differs", name);
}

#define PRODUCES(name, ...)                                                                        \
    produces(checked, name, (struct rq_instruction[]){__VA_ARGS__},                                \
             COUNT_OF(((struct rq_instruction[]){__VA_ARGS__})))

static void check_requests(struct checked *checked)
{
    const struct rq_instruction cr = {0};
    PRODUCES("ch1-zero", rq_motor_command(0, 0));
    PRODUCES("ch2-full-forward", rq_motor_command(1, 127));
    PRODUCES("ch1-half-reverse", rq_motor_command(0, -63));
    PRODUCES("output-c-on", rq_switch_command('c', true));
    PRODUCES("inputs.req", rq_query('i'));
    PRODUCES("read-input-mode.req", rq_read(RQ_PARAMETERS, 0));
    PRODUCES("write-param", rq_write(RQ_PARAMETERS, 2, 3));
    PRODUCES("counter1-absolute", rq_counter_query(0));
    PRODUCES("reset.req", rq_reset());
    PRODUCES("gain-write", rq_write(RQ_PARAMETERS, 0x82, 63));
    PRODUCES("gain-82.req", rq_read(RQ_PARAMETERS, 0x82));
    PRODUCES("client-move", rq_motor_command(0, 63), rq_motor_command(1, -127));
    PRODUCES("client-mixed-closed", rq_write(RQ_PARAMETERS, 1, 0xC5));
    PRODUCES("client-identify", rq_read(RQ_PARAMETERS, 0x8A));
    PRODUCES("client-enter-serial", cr, cr, cr, cr, cr, cr, cr, cr, cr, cr);
    /* The codec can spell these two, though the driver clears one counter at a time and never by
     * reading. */
    PRODUCES("clear-counters", rq_encoder_command(RQ_CLEAR_COUNTER, 2));
    PRODUCES("client-counters", rq_counter_query(4), rq_counter_query(5));
}

static enum rq_progress parse(struct rq_reply *reply, struct rq_instruction instruction,
                              const char *text)
{
    struct rq_scanner scanner = {0};
    enum rq_progress progress = RQ_INCOMPLETE;
    for (; *text; text++) {
        if (rq_scan(&scanner, (uint8_t)*text) == RQ_LINE)
            progress = rq_parse(reply, &instruction, scanner.line);
    }
    return progress;
}

/* The recorded lines lack the echo. */
static struct rq_reply values(struct checked *checked, const char *name,
                              struct rq_instruction instruction)
{
    struct rq_reply reply = {.echoed = true};
    ck_assert_int_ne(parse(&reply, instruction, text_of(checked, name)), RQ_DAMAGED);
    ck_assert_int_eq(reply.count, instruction.count);
    return reply;
}

static void check_replies(struct checked *checked)
{
    struct rq_reply inputs = values(checked, "inputs.rsp", rq_query('i'));
    ck_assert(inputs.values[0] == 1 && inputs.values[1] == 0 && inputs.values[2] == 1);
    ck_assert_int_eq(values(checked, "read-input-mode.rsp", rq_read(RQ_PARAMETERS, 0)).values[0],
                     1);
    ck_assert_int_eq(values(checked, "gain-82.rsp", rq_read(RQ_PARAMETERS, 0x82)).values[0], 2);
    ck_assert_int_eq(values(checked, "counter-plus-5", rq_counter_query(0)).values[0], 5);
    ck_assert_int_eq(values(checked, "counter-plus-250", rq_counter_query(0)).values[0], 250);
    ck_assert_int_eq(values(checked, "counter-minus-6", rq_counter_query(0)).values[0], -6);
    ck_assert_int_eq(values(checked, "counter-minus-235", rq_counter_query(0)).values[0], -235);
    /* As the echo of a command that has lost a digit, and as the answer to it. */
    struct rq_instruction command = rq_motor_command(0, -5);
    ck_assert_int_eq(parse(&(struct rq_reply){0}, command, text_of(checked, "one-digit.req")),
                     RQ_DAMAGED);
    ck_assert_int_eq(parse(&(struct rq_reply){true}, command, text_of(checked, "one-digit.rsp")),
                     RQ_REFUSED);
}

static void check_banner(struct checked *checked, const char *name, bool ends_with_ok)
{
    struct rq_scanner scanner = {0};
    int banners = 0, versions = 0;
    for (const char *text = text_of(checked, name); *text; text++) {
        enum rq_token token = rq_scan(&scanner, (uint8_t)*text);
        const char *version = token == RQ_LINE ? rq_banner_version(scanner.line) : NULL;
        banners += token == RQ_BANNER;
        versions += version && strncmp(version, "v1.9b ", 6) == 0;
    }
    ck_assert(banners == 1 && versions == 1);
    ck_assert_int_eq(rq_line_ends_with_ok(scanner.line), ends_with_ok);
}

START_TEST(every_vector_is_produced_or_parsed)
{
    struct vectors all = vectors_load("roboteq.txt");
    struct checked checked = {""};
    check_requests(&checked);
    check_replies(&checked);
    check_banner(&checked, "reset.rsp", true);
    check_banner(&checked, "banner-as-printed", false);
    for (size_t i = 0; i < all.count; i++) {
        char name[60];
        snprintf(name, sizeof name, " %s ", all.items[i].name);
        ck_assert_msg(strstr(checked.names, name), "%s is not tested", name);
    }
}

Suite *test_suite(void)
{
    vectors_load("roboteq.txt");
    Suite *suite = suite_create("roboteq vectors");
    tcase_add_test(suite_case(suite, "vectors"), every_vector_is_produced_or_parsed);
    return suite;
}
