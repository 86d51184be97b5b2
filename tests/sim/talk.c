#include "sim/talk.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"

/* The longest reply takes 21 ms, and a flash write 20 ms more. */
#define REPLY_TIME MSEC(60)

struct talk *talk_begin(const char *model, const char *settings)
{
    struct talk *talk = must_alloc(sizeof *talk);
    struct error error = {0};
    const struct model *kind = model_named(model, &error);

    world_init(&talk->world);
    talk->now = SEC(1);
    talk->unit = kind ? unit_create(&talk->world, kind, model, settings, talk->now, &error) : NULL;
    ck_assert_msg(talk->unit, "%s", error.message);
    return talk;
}

void talk_end(struct talk *talk)
{
    unit_destroy(talk->unit);
    free(talk);
}

const char *talk_wait(struct talk *talk, usec_t duration)
{
    size_t size;

    talk->now += duration;
    talk->size = 0;
    do {
        size = unit_read(talk->unit, talk->now, (uint8_t *)talk->heard + talk->size,
                         sizeof talk->heard - 1 - talk->size);
        talk->size += size;
    } while (size);
    talk->heard[talk->size] = '\0';
    return talk->heard;
}

const char *talk_for(struct talk *talk, const void *bytes, size_t size, usec_t duration)
{
    unit_write(talk->unit, talk->now, bytes, size);
    return talk_wait(talk, duration);
}

const char *talk_text(struct talk *talk, const char *text)
{
    return talk_for(talk, text, strlen(text), REPLY_TIME);
}

const char *talk_hex(struct talk *talk, const char *hex)
{
    uint8_t bytes[64];
    size_t size = 0;

    for (char *end; *hex && size < sizeof bytes; hex = end)
        bytes[size++] = (uint8_t)strtoul(hex, &end, 16);
    talk_for(talk, bytes, size, REPLY_TIME);
    text_hex(talk->hex, sizeof talk->hex, (const uint8_t *)talk->heard, talk->size, " ");
    return talk->hex;
}

int64_t talk_get(struct talk *talk, const char *name)
{
    struct slot slot;
    struct error error;

    unit_refresh(talk->unit, talk->now);
    if (!unit_find(talk->unit, name, &slot, &error))
        ck_abort_msg("%s", error.message);
    return slot_number(&slot);
}

void talk_set(struct talk *talk, const char *name, const char *value)
{
    struct error error;

    if (!unit_set(talk->unit, talk->now, name, value, &error))
        ck_abort_msg("%s", error.message);
}

void talk_set_number(struct talk *talk, const char *name, int64_t value)
{
    char text[24];

    text_format(text, sizeof text, "%" PRId64, value);
    talk_set(talk, name, text);
}

void talk_fault(struct talk *talk, struct fault fault)
{
    struct error error;

    if (!unit_fault(talk->unit, talk->now, &fault, &error))
        ck_abort_msg("%s", error.message);
}
