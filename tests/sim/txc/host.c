/* Plays the host for the tests of the simulated TX Controller. */
#include "host.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

/* Check's fixtures take no argument. */
static struct {
    struct world world;
    usec_t now;
    json_t *result;
} scene;

static void set_up(void)
{
    world_init(&scene.world);
    scene.now = SEC(100);
    scene.result = NULL;
}

static void tear_down(void)
{
    struct unit *unit, *next;
    TAILQ_FOREACH_SAFE(unit, &scene.world.units, entry, next) {
        free(unit->owner);
        unit_destroy(unit);
    }
    json_decref(scene.result);
}

TCase *host_case(Suite *suite, const char *name)
{
    TCase *tcase = suite_case(suite, name);
    tcase_add_checked_fixture(tcase, set_up, tear_down);
    return tcase;
}

struct host *host_create(const char *settings)
{
    struct error error;
    struct host *host = must_alloc(sizeof *host);
    host->unit =
        unit_create(&scene.world, model_named("txc", &error), "tx", settings, scene.now, &error);
    ck_assert_msg(host->unit, "%s", error.message);
    host->unit->owner = host;
    return host;
}

static void listen_to(struct host *host)
{
    size_t size;
    while ((size = unit_read(host->unit, scene.now, host->heard + host->heard_size,
                             sizeof host->heard - 1 - host->heard_size)) > 0)
        host->heard_size += size;
    host->heard[host->heard_size] = '\0';
}

void wait_for(usec_t duration)
{
    for (usec_t end = scene.now + duration; scene.now < end;) {
        struct unit *unit;
        usec_t next = end;
        TAILQ_FOREACH(unit, &scene.world.units, entry)
            next = earlier(next, unit_deadline(unit));
        scene.now = later(next, scene.now + 1);
        TAILQ_FOREACH(unit, &scene.world.units, entry)
            listen_to(unit->owner);
    }
}

static struct slot find(struct host *host, const char *name)
{
    struct slot slot;
    struct error error;
    unit_refresh(host->unit, scene.now);
    ck_assert_msg(unit_find(host->unit, name, &slot, &error), "%s", error.message);
    return slot;
}

int64_t get(struct host *host, const char *name)
{
    struct slot slot = find(host, name);
    return slot_number(&slot);
}

const char *get_text(struct host *host, const char *name)
{
    struct slot slot = find(host, name);
    bool is_choice = slot.property->type == PROPERTY_CHOICE;
    return is_choice ? slot.property->choices[slot_number(&slot)] : slot.field;
}

void set(struct host *host, const char *name, const char *value)
{
    struct error error;
    ck_assert_msg(unit_set(host->unit, scene.now, name, value, &error), "%s", error.message);
}

void inject(struct host *host, enum fault_kind kind)
{
    struct error error;
    ck_assert(unit_fault(host->unit, scene.now, &(struct fault){.kind = kind}, &error));
}

json_t *call(struct host *host, const char *method, const char *params)
{
    struct error error;
    char *text = must_copy(params);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    json_t *parsed = must(json_loads(text, 0, NULL));
    json_decref(scene.result);
    scene.result = unit_call(host->unit, scene.now, model_find_method(host->unit->model, method),
                             parsed, &error);
    json_decref(parsed);
    free(text);
    return scene.result;
}

const char *say(struct host *host, const void *bytes, size_t size)
{
    unit_write(host->unit, scene.now, bytes, size);
    wait_for(MSEC(1));
    return (const char *)host->heard;
}

const char *type(struct host *host, const char *line)
{
    char text[400];
    host->heard_size = 0;
    return say(host, text, (size_t)snprintf(text, sizeof text, "%s\r", line));
}

static void take(struct host *host, size_t size)
{
    host->heard_size -= size;
    memmove(host->heard, host->heard + size, host->heard_size + 1);
}

int next_byte(struct host *host)
{
    if (host->heard_size == 0)
        return -1;
    int byte = host->heard[0];
    take(host, 1);
    return byte;
}

static uint16_t sum_of(const uint8_t *frame, size_t payload_size)
{
    uint16_t sum = 0;
    for (const uint8_t *at = frame + 2; at < frame + 24 + payload_size; at++)
        sum += *at;
    return sum;
}

size_t make_frame(struct host *host, uint8_t *out, int code, int count, const void *payload,
                  size_t size)
{
    const uint32_t tid = code < 10 ? ++host->tid : 0;
    const uint32_t fields[] = {2, 1, tid | (uint32_t)host->sid << 16, code, count};
    put_be32(out, 0x02550000 + 20 + size);
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        put_le32(out + 4 + 4 * i, fields[i]);
    memcpy(out + 24, payload, size);
    put_be16(out + 24 + size, 0x10000 - sum_of(out, size));
    out[26 + size] = 0x03;
    return 27 + size;
}

struct reply next_reply(struct host *host)
{
    const uint8_t *at = host->heard;
    if (host->heard_size == 0)
        return (struct reply){0};
    struct reply reply = {get_le32(at + 4),  get_le32(at + 16), get_le32(at + 20),
                          get_le16(at + 12), get_le16(at + 14), get_be16(at + 2) - 20U};
    ck_assert(get_be16(at) == 0x0255 && get_le32(at + 8) == 2);
    ck_assert(reply.size <= sizeof reply.payload && host->heard_size >= 27 + reply.size);
    ck_assert_int_eq((uint16_t)(sum_of(at, reply.size) + get_be16(at + 24 + reply.size)), 0);
    ck_assert_int_eq(at[26 + reply.size], 0x03);
    memcpy(reply.payload, at + 24, reply.size);
    take(host, 27 + reply.size);
    return reply;
}

struct reply ask(struct host *host, int code, int count, const void *payload, size_t size)
{
    uint8_t frame[1100];
    say(host, frame, make_frame(host, frame, code, count, payload, size));
    return next_reply(host);
}

struct reply ask_area(struct host *host, int code, int area, const void *body, size_t size)
{
    uint8_t item[104] = {area};
    memcpy(item + 4, body, size);
    return ask(host, code, 1, item, 4 + size);
}

void configure(struct host *host, int area, uint8_t mode)
{
    uint8_t body[48] = {1, 1, 1, 1};
    memset(body + 4, mode, 8);
    ck_assert_int_eq(ask_area(host, CONFIGURE, area, body, sizeof body).size, 4);
}

struct inputs exchange(struct host *host, int area)
{
    uint8_t body[44];
    struct inputs in;
    for (int i = 0; i < 8; i++)
        put_le16(body + 12 + 2 * i, host->out.duties[i]);
    for (int i = 0; i < 4; i++) {
        put_le16(body + 2 * i, host->out.reset_ids[i]);
        body[8 + i] = host->out.masters[i];
        put_le16(body + 28 + 2 * i, host->out.distances[i]);
        put_le16(body + 36 + 2 * i, host->out.ids[i]);
    }
    struct reply reply = ask_area(host, IO, area, body, sizeof body);
    ck_assert(reply.code == 102 && reply.size == 52 && reply.tid == host->tid);
    const uint8_t *at = reply.payload + 4;
    for (int i = 0; i < 8; i++)
        in.values[i] = get_le16(at + 2 * i);
    for (int i = 0; i < 4; i++) {
        in.levels[i] = at[16 + i];
        in.counts[i] = get_le16(at + 20 + 2 * i);
        in.buttons[i % 2] = get_le16(at + 28 + 2 * (i % 2));
        in.reset_ids[i] = get_le16(at + 32 + 2 * i);
        in.ids[i] = get_le16(at + 40 + 2 * i);
    }
    return in;
}
