/* Every recorded line is produced or parsed by the codec, going by what its meaning says. */
#include "support/vectors.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "drivers/roboif/codec.h"
#include "support/suite.h"

static struct vectors vectors;

static bool is(const struct vector *vector, const char *prefix)
{
    return strncmp(vector->name, prefix, strlen(prefix)) == 0;
}

static bool says(const struct vector *vector, const char *text)
{
    return strstr(vector->meaning, text);
}

static const char *after(const struct vector *vector, const char *key)
{
    ck_assert_msg(says(vector, key), "%s does not say %s", vector->name, key);
    return strstr(vector->meaning, key) + strlen(key);
}

/* One of the numbers, parted by commas, that follow the key. */
static int number(const struct vector *vector, const char *key, int place, int base)
{
    const char *text = after(vector, key);
    while (place-- > 0)
        text = strchr(text, ',') + 1;
    return (int)strtol(text, NULL, base);
}

static struct roboif_request exchange_of(const struct vector *vector)
{
    struct roboif_outputs outputs[ROBOIF_UNITS];
    for (int unit = 0; unit < ROBOIF_UNITS; unit++) {
        char key[] = {'u', (char)('0' + unit), '=', 0};
        outputs[unit].on = (uint8_t)number(vector, key, 0, 16);
        for (int n = 0; n < ROBOIF_TERMINALS; n++)
            outputs[unit].speeds[n] = (uint8_t)(after(vector, key)[3 + n] - '0');
    }
    return roboif_exchange_request(ROBOIF_FULL, outputs);
}

static struct roboif_request sensors_of(const struct vector *vector)
{
    struct roboif_sensors sensors = {(uint8_t)number(vector, "mode=", 0, 10)};
    for (int i = 0; i < 2; i++) {
        sensors.tolerances[i] = (uint8_t)number(vector, "tolerance=", i, 10);
        sensors.thresholds[i] = (uint16_t)number(vector, "threshold=", i, 10);
        sensors.repeats[i] = (uint8_t)number(vector, "repeat=", i, 10);
    }
    return roboif_sensors_request(&sensors);
}

static struct legacy_exchange shape_of(const struct vector *vector)
{
    return (struct legacy_exchange){is(vector, "ii-ext") ? 2 : 1,
                                    says(vector, "AX") ? LEGACY_AX : LEGACY_AY};
}

static struct roboif_request legacy_of(const struct vector *vector)
{
    uint8_t on[2] = {(uint8_t)number(vector, "u0=", 0, 16)};
    if (says(vector, "u1="))
        on[1] = (uint8_t)number(vector, "u1=", 0, 16);
    return legacy_request(shape_of(vector), on);
}

static struct roboif_request pulses_of(const struct vector *vector)
{
    struct roboif_outputs outputs = {1, {(uint8_t)number(vector, "speed ", 0, 10)}};
    struct roboif_request all = {{0}};
    for (unsigned cycle = 0; cycle < ROBOIF_STEPS; cycle++) {
        struct legacy_exchange shape = {1, cycle % 2 ? LEGACY_AX : LEGACY_AY};
        struct roboif_request one =
            legacy_request(shape, (const uint8_t[2]){legacy_pulse(&outputs, cycle)});
        memcpy(all.bytes + all.size, one.bytes, one.size);
        all.size += one.size;
    }
    return all;
}

static struct roboif_request program_of(const struct vector *vector)
{
    uint8_t slot = says(vector, "flash ") ? (uint8_t)(number(vector, "flash ", 0, 10) - 1)
                   : says(vector, "RAM")  ? 2
                                          : ROBOIF_NO_SLOT;
    if (is(vector, "prog-stop"))
        return roboif_bare_request(ROBOIF_STOP);
    if (is(vector, "prog-start"))
        return roboif_slot_request(ROBOIF_START, slot);
    if (is(vector, "prog-delete"))
        return roboif_slot_request(ROBOIF_DELETE, slot);
    return roboif_slot_request(is(vector, "prog-name") ? ROBOIF_NAME : ROBOIF_SELECT, slot);
}

static struct roboif_request request_of(const struct vector *vector)
{
    if (is(vector, "activate"))
        return roboif_activate_request();
    if (is(vector, "deactivate"))
        return roboif_bare_request(ROBOIF_DEACTIVATE);
    if (is(vector, "firmware"))
        return roboif_internal_request(ROBOIF_VERSION);
    if (is(vector, "serial") || is(vector, "status"))
        return roboif_internal_request(is(vector, "serial") ? ROBOIF_SERIAL : ROBOIF_RUN_STATE);
    if (is(vector, "rf-get"))
        return roboif_get_radio_request();
    if (is(vector, "rf-set"))
        return roboif_set_radio_request((struct roboif_radio){
            (uint8_t)number(vector, "channel=", 0, 10), (uint8_t)number(vector, "sign=", 0, 10)});
    if (is(vector, "ii-"))
        return is(vector, "ii-pwm") ? pulses_of(vector) : legacy_of(vector);
    if (is(vector, "prog-"))
        return program_of(vector);
    return is(vector, "dist-") ? sensors_of(vector) : exchange_of(vector);
}

static void check_inputs(const struct vector *vector)
{
    struct roboif_inputs got = roboif_read_inputs(ROBOIF_FULL, vector->bytes);
    static const char *const keys[] = {
        "AX=", "AY=", "A1=", "A2=", "AZ=", "D1=", "D2=", "AV=", "AX1=", "AX2=", "AX3="};
    const uint16_t values[] = {got.ax[0], got.ay,     got.a1,    got.a2,    got.az,   got.d1,
                               got.d2,    got.supply, got.ax[1], got.ax[2], got.ax[3]};
    for (size_t i = 0; i < sizeof values / sizeof *values; i++)
        ck_assert_int_eq(values[i], number(vector, keys[i], 0, 10));
    for (int unit = 0; unit < ROBOIF_UNITS; unit++)
        ck_assert_int_eq(got.switches[unit], number(vector, "in=", unit, 16));
    ck_assert_int_eq(got.d2_near << 7 | got.d1_near << 6 | got.second_code << 4 | got.key,
                     number(vector, "IR=", 0, 16));
    ck_assert_int_eq(got.extensions_hint, number(vector, "byte15=", 0, 16));
    ck_assert(!got.unusual);
}

static void check_legacy_inputs(const struct vector *vector)
{
    struct legacy_inputs got;
    ck_assert(legacy_read_inputs(shape_of(vector), vector->bytes, &got));
    for (int unit = 0; unit < shape_of(vector).units; unit++)
        ck_assert_int_eq(got.switches[unit], number(vector, "in=", unit, 16));
    ck_assert_int_eq(got.analog, number(vector, says(vector, "AX") ? "AX=" : "AY=", 0, 10));
}

static bool means_the_same(const struct vector *vector, const struct roboif_reply *reply)
{
    struct roboif_radio radio;
    char name[ROBOIF_NAME_SIZE];
    int slot;
    if (is(vector, "activate") || is(vector, "deactivate"))
        return roboif_answers(reply, is(vector, "activate") ? ROBOIF_ACTIVATE : ROBOIF_DEACTIVATE);
    if (is(vector, "firmware"))
        return strcmp(roboif_read_version(reply).text, after(vector, "version=")) == 0;
    if (is(vector, "serial"))
        return strtol(roboif_read_serial(reply).text, NULL, 16) == number(vector, "serial=", 0, 10);
    if (is(vector, "status"))
        return roboif_read_run_state(reply, &slot) &&
               slot == (says(vector, "mode=1") ? number(vector, "program=", 0, 10) : -1);
    if (is(vector, "rf-get"))
        return roboif_read_radio(reply, &radio) && radio.channel == number(vector, "nel=", 0, 10) &&
               radio.call_sign == number(vector, "sign=", 0, 10);
    if (is(vector, "rf-set"))
        return roboif_radio_stored(reply);
    if (!is(vector, "prog-name"))
        return (reply->bytes[0] == ROBOIF_DONE) == says(vector, "success");
    text_from_latin1(name, sizeof name, reply->bytes + 1, ROBOIF_NAME_SIZE);
    return name[0] && strncmp(after(vector, "name=\""), name, strlen(name)) == 0;
}

static void check_reply(const struct vector *vector)
{
    struct roboif_reply reply = {.size = vector->size};
    struct roboif_request request = request_of(vector_named(vector->name, "host>dev"));
    ck_assert(vector->size == request.reply_size || vector->size == request.other_reply_size);
    memcpy(reply.bytes, vector->bytes, vector->size);
    if (is(vector, "ii-"))
        check_legacy_inputs(vector);
    else
        ck_assert_msg(means_the_same(vector, &reply), "%s", vector->name);
}

START_TEST(every_line_is_produced_or_parsed)
{
    ck_assert_uint_gt(vectors.count, 100);
    for (const struct vector *vector = vectors.items; vector < vectors.items + vectors.count;
         vector++) {
        if (strcmp(vector->direction, "host>dev") == 0) {
            struct roboif_request request = request_of(vector);
            ck_assert_msg(request.size == vector->size &&
                              memcmp(request.bytes, vector->bytes, request.size) == 0,
                          "%s", vector->name);
        } else if (is(vector, "in-")) {
            check_inputs(vector);
        } else {
            check_reply(vector);
        }
    }
}

Suite *test_suite(void)
{
    vectors = vectors_load("roboif.txt");
    Suite *suite = suite_create("roboif vectors");
    tcase_add_test(suite_case(suite, "vectors"), every_line_is_produced_or_parsed);
    return suite;
}
