/* Makes units, and sets their options and inputs. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/suggest.h"
#include "base/text.h"
#include "sim/unit.h"

#define OPTION(member) #member, PROPERTY_OPTION, offsetof(struct unit_options, member)

const struct property unit_properties[] = {
    {OPTION(delivery), "How the bytes of a reply reach the host.", PROPERTY_CHOICE, "whole",
     .choices = CHOICES("whole", "pieces", "bytes")},
    {OPTION(piece), "The size of a piece, in bytes.", .initial = "4", .min = 1, .max = 4096},
    {OPTION(link_baud), "If not 0, pace bytes at this rate, whatever the ports are set to.",
     .initial = "0", .max = 100000000},
    {OPTION(link_latency), "A delay added each way, as on a radio link.", PROPERTY_DURATION, "off"},
    {OPTION(log_size), "How many writes the log keeps, and how many changes.", .initial = "8192",
     .min = 1, .max = 1000000},
    {OPTION(log_replies), "1 makes the log keep as many replies too.", .initial = "0", .max = 1},
    {0},
};

void world_init(struct world *world)
{
    *world = (struct world){0};
    TAILQ_INIT(&world->units);
}

const struct model *model_named(const char *name, struct error *error)
{
    char names[100] = "";
    for (const struct model *const *model = models; *model; model++) {
        if (strcasecmp((*model)->name, name) == 0)
            return *model;
        text_list_add(names, sizeof names, (*model)->name);
    }
    error_set(error, ERROR_INVALID, "There is no kind \"%s\": the kinds are %s", name, names);
    return NULL;
}

const struct model_method *model_find_method(const struct model *model, const char *name)
{
    for (const struct model_method *method = model->methods; method && method->spec.name;
         method++) {
        if (strcmp(method->spec.name, name) == 0)
            return method;
    }
    return NULL;
}

bool unit_find(struct unit *unit, const char *name, struct slot *slot, struct error *error)
{
    if (slot_find(unit->model->properties, unit->state, name, slot) ||
        slot_find(unit_properties, &unit->options, name, slot))
        return true;
    struct suggestion suggestion = {.typed = name};
    for (struct slot valid = {0}; slot_next(unit->model->properties, unit->state, &valid);)
        suggestion_offer(&suggestion, slot_name(&valid).text);
    for (const struct property *valid = unit_properties; valid->name; valid++)
        suggestion_offer(&suggestion, valid->name);
    return refuse(error, ERROR_INVALID, "A %s has no \"%s\"%s: ftsim --help lists what it has",
                  unit->model->name, name, suggestion_hint(&suggestion));
}

bool unit_find_settable(struct unit *unit, const char *name, struct slot *slot, struct error *error)
{
    if (!unit_find(unit, name, slot, error))
        return false;
    enum property_role role = slot->property->role;
    return role == PROPERTY_OPTION || role == PROPERTY_INPUT ||
           refuse(error, ERROR_INVALID, "%s can only be read: options and inputs can be set",
                  slot_name(slot).text);
}

static bool apply_setting(struct unit *unit, char *setting, struct error *error)
{
    char *equals = strchr(setting, '=');
    if (!equals)
        return refuse(error, ERROR_INVALID, "\"%s\" has no value: write KEY=VALUE", setting);
    *equals = '\0';
    struct slot slot;
    return unit_find_settable(unit, text_trim(setting), &slot, error) &&
           slot_set(&slot, text_trim(equals + 1), error);
}

static bool apply_settings(struct unit *unit, const char *settings, struct error *error)
{
    char *copy = must_copy(settings);
    bool good = true;
    for (char *rest = copy; good && rest;) {
        char *setting = strsep(&rest, ",");
        good = !*setting || apply_setting(unit, setting, error);
    }
    free(copy);
    return good;
}

static void watch_outputs(struct unit *unit)
{
    for (struct slot slot = {0}; slot_next(unit->model->properties, unit->state, &slot);) {
        if (slot.property->role != PROPERTY_OUTPUT)
            continue;
        unit->outputs = must_resize(unit->outputs, unit->output_count + 1, sizeof *unit->outputs);
        unit->outputs[unit->output_count++] = (struct watched_output){slot, slot_number(&slot)};
    }
}

struct unit *unit_create(struct world *world, const struct model *model, const char *name,
                         const char *settings, usec_t now, struct error *error)
{
    struct unit *unit = must_alloc(sizeof *unit);
    *unit = (struct unit){.model = model, .name = name, .world = world, .now = now};
    unit->state = must_alloc(model->state_size);
    unit->number = world->created++;
    unit->model_due = unit->wake_at = unit->plug_at = NEVER;
    unit->baud = model->baud;
    unit->plugged = true;
    TAILQ_INSERT_TAIL(&world->units, unit, entry);
    slots_init(unit_properties, &unit->options);
    slots_init(model->properties, unit->state);
    if (model->create)
        model->create(unit);
    if (settings && !apply_settings(unit, settings, error)) {
        unit_destroy(unit);
        return NULL;
    }
    unit_tune_wires(unit);
    model->power_on(unit);
    watch_outputs(unit);
    unit_advance_model(unit);
    return unit;
}

void unit_destroy(struct unit *unit)
{
    if (!unit)
        return;
    if (unit->model->destroy)
        unit->model->destroy(unit);
    TAILQ_REMOVE(&unit->world->units, unit, entry);
    wire_finish(&unit->to_host);
    wire_finish(&unit->to_controller);
    history_finish(&unit->received);
    history_finish(&unit->changes);
    history_finish(&unit->replies);
    free(unit->arriving.bytes);
    free(unit->outputs);
    free(unit->state);
    free(unit);
}

bool unit_set(struct unit *unit, usec_t now, const char *name, const char *value,
              struct error *error)
{
    struct slot slot, own;
    unit_refresh(unit, now);
    if (!unit_find_settable(unit, name, &slot, error) || !slot_set(&slot, value, error))
        return false;
    if (!slot_find(unit->model->properties, unit->state, name, &own))
        unit_tune_wires(unit);
    else if (unit->model->changed)
        unit->model->changed(unit, slot.field);
    unit_advance_model(unit);
    return true;
}

json_t *unit_call(struct unit *unit, usec_t now, const struct model_method *method,
                  const json_t *params, struct error *error)
{
    unit_refresh(unit, now);
    json_t *result = method->call(unit, params, error);
    unit_advance_model(unit);
    return result;
}
