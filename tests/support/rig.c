/* The rig's clock and port: steps each link and each unit in the order of time. */
#include "support/rig.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

#define FIRST_TIME SEC(1000)

enum { READ_SIZE = 4096, MOST_STEPS_AT_ONCE = 10000 };

static void on_send(struct link *link, const uint8_t *bytes, size_t size, const char *note)
{
    struct rig *rig = link->owner;
    if (rig->frame_count == rig->frame_room) {
        rig->frame_room = 2 * rig->frame_room + 16;
        rig->frames = must_resize(rig->frames, rig->frame_room, sizeof *rig->frames);
    }
    rig->frames[rig->frame_count++] =
        (struct rig_frame){rig_now(rig), note, memcpy(must_alloc(size + 1), bytes, size), size};
    unit_write(rig->unit, rig_now(rig), bytes, size);
}

static void on_note(struct link *link, const char *note)
{
    RIG_REQUIRE(note && *note, "%s left an empty note", link->name);
}

static void on_event(struct link *link, const char *name, const struct field *fields, size_t count)
{
    struct rig *rig = link->owner;
    json_t *event = json_pack("{ss}", "event", name);
    for (const struct field *field = fields; field < fields + count; field++) {
        RIG_REQUIRE(!field->text || text_is_plain(field->text), "%s is not plain", field->name);
        json_object_set_new(event, field->name, field_to_json(field));
    }
    json_array_append_new(rig->events, event);
}

static struct rig_world *create_world(void)
{
    struct rig_world *world = must_alloc(sizeof *world);
    world_init(&world->world);
    world->now = FIRST_TIME;
    TAILQ_INIT(&world->rigs);
    return world;
}

struct rig *rig_create_beside(struct rig *other, const char *driver, const char *driver_options,
                              const char *model, const char *model_options)
{
    static const struct link_observer observer = {on_send, on_note, on_event};
    struct error error;
    struct rig *rig = must_alloc(sizeof *rig);
    rig->world = other ? other->world : create_world();
    rig->link = rig_make_link(driver, driver_options, &error);
    const struct model *kind = rig->link ? model_named(model, &error) : NULL;
    RIG_REQUIRE(kind, "%s", error.message);
    rig->unit =
        unit_create(&rig->world->world, kind, kind->name, model_options, rig_now(rig), &error);
    RIG_REQUIRE(rig->unit, "%s", error.message);
    if (!rig->link->settings.bluetooth)
        unit_set_host_baud(rig->unit, rig->link->driver->baud);
    rig->link->observer = &observer;
    rig->link->owner = rig;
    rig->events = json_array();
    rig->due = rig_now(rig);
    TAILQ_INSERT_TAIL(&rig->world->rigs, rig, entry);
    return rig;
}

struct rig *rig_create(const char *driver, const char *driver_options, const char *model,
                       const char *model_options)
{
    return rig_create_beside(NULL, driver, driver_options, model, model_options);
}

void rig_destroy(struct rig *rig)
{
    rig_forget(rig);
    rig_destroy_calls(rig);
    link_destroy(rig->link);
    unit_destroy(rig->unit);
    TAILQ_REMOVE(&rig->world->rigs, rig, entry);
    if (TAILQ_EMPTY(&rig->world->rigs))
        free(rig->world);
    json_decref(rig->events);
    free(rig->frames);
    free(rig);
}

usec_t rig_now(const struct rig *rig)
{
    return rig->world->now;
}

void rig_touch(struct rig *rig)
{
    if (rig->open)
        rig->due = rig_now(rig);
}

static void step_link(struct rig *rig, const uint8_t *bytes, size_t size)
{
    struct link *link = rig->link;
    rig->due = link_step(link, rig_now(rig), bytes, size);
    usec_t calls_due = rig_tend_calls(rig);
    rig->due = earlier(rig->due, calls_due);
    if (link->state == LINK_DOWN) {
        rig->open = false;
        rig->due = rig_now(rig) + RIG_REOPEN_DELAY;
        if (!link->closing) {
            rig->losses++;
            text_copy(rig->last_loss, sizeof rig->last_loss, link->reason);
        }
    }
    if (rig->after_step)
        rig->after_step(rig);
    link->changed = (struct channel_set){0};
    link->layout_changed = false;
}

static void try_to_open(struct rig *rig)
{
    rig->due = rig_now(rig) + RIG_REOPEN_DELAY;
    if (!rig->unit->plugged)
        return;
    rig->open = true;
    rig->opens++;
    rig->hang_ups = rig->unit->hang_ups;
    link_start(rig->link, rig_now(rig));
    step_link(rig, NULL, 0);
}

static void deliver(struct rig *rig)
{
    uint8_t bytes[READ_SIZE];
    size_t size;
    while ((size = unit_read(rig->unit, rig_now(rig), bytes, sizeof bytes)) > 0) {
        size_t first = rig->split_at && rig->split_at < size ? rig->split_at : size;
        if (rig->open)
            step_link(rig, bytes, first);
        if (rig->open && first < size)
            step_link(rig, bytes + first, size - first);
    }
}

static bool hung_up(const struct rig *rig)
{
    return rig->open && rig->hang_ups != rig->unit->hang_ups;
}

static usec_t next_due(const struct rig *rig)
{
    if (hung_up(rig))
        return rig_now(rig);
    return earlier(unit_deadline(rig->unit), rig->open || !rig->stay_closed ? rig->due : NEVER);
}

static void serve(struct rig *rig)
{
    unit_run(rig->unit, rig_now(rig));
    if (hung_up(rig)) {
        rig->link->now = rig_now(rig);
        link_lose(rig->link, "The port was unplugged");
        step_link(rig, NULL, 0);
    }
    deliver(rig);
    if (!rig->open && !rig->stay_closed && rig->due <= rig_now(rig))
        try_to_open(rig);
    for (int steps = 0; rig->open && rig->due <= rig_now(rig); steps++) {
        RIG_REQUIRE(steps < MOST_STEPS_AT_ONCE, "the driver spins: its deadline is always past");
        step_link(rig, NULL, 0);
    }
}

bool rig_step(struct rig *rig, usec_t limit)
{
    struct rig_world *world = rig->world;
    usec_t due = NEVER;
    struct rig *each;
    TAILQ_FOREACH(each, &world->rigs, entry)
        due = earlier(due, next_due(each));
    world->now = later(world->now, earlier(due, limit));
    TAILQ_FOREACH(each, &world->rigs, entry)
        serve(each);
    return due <= limit;
}

void rig_run(struct rig *rig, usec_t duration)
{
    usec_t limit = rig_now(rig) + duration;
    while (rig_step(rig, limit))
        continue;
}

void rig_stall(struct rig *rig, usec_t duration)
{
    rig->world->now += duration;
}

void rig_await_online(struct rig *rig)
{
    RIG_AWAIT(rig, rig->link->state == LINK_ONLINE);
}

void rig_close(struct rig *rig)
{
    rig_make_safe(rig);
    rig->link->closing = true;
    rig->stay_closed = true;
    rig_touch(rig);
    RIG_AWAIT(rig, !rig->open);
}

void rig_forget(struct rig *rig)
{
    while (rig->frame_count > 0)
        free(rig->frames[--rig->frame_count].bytes);
    json_array_clear(rig->events);
}

size_t rig_count_frames(const struct rig *rig, const char *note)
{
    size_t count = 0;
    for (size_t i = 0; i < rig->frame_count; i++)
        count += strcmp(rig->frames[i].note, note) == 0;
    return count;
}

json_t *rig_event(const struct rig *rig, const char *name)
{
    for (size_t i = json_array_size(rig->events); i-- > 0;) {
        json_t *event = json_array_get(rig->events, i);
        if (strcmp(json_string_value(json_object_get(event, "event")), name) == 0)
            return event;
    }
    return NULL;
}
