/* Sets inputs, reads outputs, injects faults and hands out the log. */
#include "sim/ftsim/methods.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/suggest.h"
#include "base/text.h"
#include "sim/params.h"

enum { DAY_MS = 24 * 60 * 60 * 1000, NUMBER_SIZE = 24 };

/* In the order of enum fault_kind, and of enum fault_direction. */
static const char *const fault_kinds[] = {"lose", "extra",   "change", "flip",   "double",
                                          "late", "silence", "noise",  "unplug", "reset",
                                          "plug", "clear",   NULL};
static const char *const directions[] = {"to_host", "to_controller", "both", NULL};

static const char *text_of(const json_t *params, const char *name)
{
    const char *text = json_string_value(json_object_get(params, name));
    return text ? text : "";
}

static int64_t number_of(const json_t *params, const char *name)
{
    return json_integer_value(json_object_get(params, name));
}

static json_t *hello(struct room *room, struct unit *unit, json_t *params, struct error *error)
{
    (void)room, (void)unit, (void)params, (void)error;
    return json_pack("{ss si si}", "version", PACKAGE_VERSION, "api", 1, "client", 0);
}

static json_t *list(struct room *room, struct unit *unit, json_t *params, struct error *error)
{
    (void)params, (void)error;
    json_t *devices = json_array();
    room_count_hosts(room);
    TAILQ_FOREACH(unit, &room->world.units, entry) {
        const struct station *station = unit->owner;
        json_array_append_new(devices, json_pack("{ss ss ss sb sb}", "name", unit->name, "kind",
                                                 unit->model->name, "port", station->path,
                                                 "plugged", unit->plugged, "open", station->hosts));
    }
    return json_pack("{so}", "devices", devices);
}

/* The value as it would be written on the command line; NULL if it is of no such type. */
static const char *value_text(const json_t *value, char number[NUMBER_SIZE])
{
    if (json_is_boolean(value))
        return json_is_true(value) ? "1" : "0";
    if (!json_is_integer(value))
        return json_string_value(value);
    text_format(number, NUMBER_SIZE, "%lld", (long long)json_integer_value(value));
    return number;
}

/* All or none. */
static bool set_all(struct unit *unit, json_t *values, struct error *error)
{
    char number[NUMBER_SIZE];
    const char *name;
    json_t *value;
    json_object_foreach(values, name, value) {
        struct slot slot;
        const char *text = value_text(value, number);
        if (!text)
            return refuse(error, ERROR_INVALID, "%s takes a whole number or text", name);
        if (!unit_find_settable(unit, name, &slot, error) || !slot_check(&slot, text, error))
            return false;
    }
    usec_t now = clock_now();
    json_object_foreach(values, name, value)
        unit_set(unit, now, name, value_text(value, number), error);
    return true;
}

static void add_slots(json_t *values, const struct property *table, void *state, bool options)
{
    for (struct slot slot = {0}; slot_next(table, state, &slot);) {
        if ((slot.property->role == PROPERTY_OPTION) == options)
            json_object_set_new(values, slot_name(&slot).text, slot_to_json(&slot));
    }
}

static json_t *set(struct room *room, struct unit *unit, json_t *params, struct error *error)
{
    (void)room;
    return set_all(unit, json_object_get(params, "values"), error) ? json_object() : NULL;
}

static json_t *configure(struct room *room, struct unit *unit, json_t *params, struct error *error)
{
    (void)room;
    if (!set_all(unit, json_object_get(params, "options"), error))
        return NULL;
    json_t *options = json_object();
    add_slots(options, unit->model->properties, unit->state, true);
    add_slots(options, unit_properties, &unit->options, true);
    return json_pack("{so}", "options", options);
}

static json_t *get(struct room *room, struct unit *unit, json_t *params, struct error *error)
{
    (void)room;
    const json_t *names = json_object_get(params, "names");
    json_t *values = json_object();
    if (!names)
        add_slots(values, unit->model->properties, unit->state, false);
    for (size_t i = 0; i < json_array_size(names); i++) {
        struct slot slot;
        if (!unit_find(unit, json_string_value(json_array_get(names, i)), &slot, error)) {
            json_decref(values);
            return NULL;
        }
        json_object_set_new(values, slot_name(&slot).text, slot_to_json(&slot));
    }
    return json_pack("{sI so}", "time_us", (json_int_t)unit->now, "values", values);
}

static json_t *inject(struct room *room, struct unit *unit, json_t *params, struct error *error)
{
    (void)room;
    struct fault fault = {
        .kind = text_find(fault_kinds, text_of(params, "kind")),
        .direction = text_find(directions, text_of(params, "direction")) + 1,
        .offset = (uint64_t)number_of(params, "offset"),
        .count = (unsigned)number_of(params, "count"),
        .value = (uint8_t)number_of(params, "value"),
        .duration = MSEC(number_of(params, "duration_ms")),
    };
    if (fault.kind == FAULT_LATE && !fault.duration)
        error_set(error, ERROR_INVALID, "A late byte needs duration_ms");
    else if (fault.kind == FAULT_FLIP && !fault.value)
        error_set(error, ERROR_INVALID, "A flip needs a value that holds the bits to flip");
    else if (unit_fault(unit, clock_now(), &fault, error))
        return json_object();
    return NULL;
}

static json_t *record_to_json(const struct record *record)
{
    json_t *sent = record->sent_at ? json_integer(record->sent_at) : json_null();
    json_t *json = json_pack("{sI so sI}", "seq", (json_int_t)record->seq, "sent_us", sent,
                             "time_us", (json_int_t)record->time);
    if (record->output) {
        json_object_set_new(json, "name", json_string(slot_name(record->output).text));
        json_object_set_new(json, "value", json_integer(record->value));
    } else {
        char *hex = must_alloc(2 * record->size + 2);
        text_hex(hex, 2 * record->size + 2, record->bytes, record->size, "");
        json_object_set_new(json, "hex", json_string(hex));
        free(hex);
    }
    return json;
}

/* Returns whether records after `since` have been forgotten. */
static bool add_history(json_t *result, const char *name, const struct history *history,
                        const json_t *params)
{
    const char *only = text_of(params, "only");
    uint64_t since = (uint64_t)number_of(params, "since");
    if (*only && strcasecmp(only, name) != 0)
        return false;
    json_t *records = json_array();
    for (size_t i = 0; i < history->count; i++) {
        if (history_at(history, i)->seq > since)
            json_array_append_new(records, record_to_json(history_at(history, i)));
    }
    json_object_set_new(result, name, records);
    return history->forgotten > since;
}

static json_t *read_log(struct room *room, struct unit *unit, json_t *params, struct error *error)
{
    (void)room, (void)error;
    json_t *result = json_pack("{sI}", "seq", (json_int_t)unit->seq);
    bool truncated = add_history(result, "received", &unit->received, params);
    truncated |= add_history(result, "changes", &unit->changes, params);
    truncated |= add_history(result, "replies", &unit->replies, params);
    json_object_set_new(result, "truncated", json_boolean(truncated));
    return result;
}

const struct room_method room_methods[] = {
    {{"client.hello", "Accepted, so that ftd's clients can connect.",
      PARAMS({"name", PARAM_STRING, "Ignored."},
             {"priority", PARAM_INTEGER, "Ignored.", .max = 100})},
     hello},
    {{"sim.list", "Lists the devices."}, list},
    {{"sim.set", "Sets inputs, all or none.",
      PARAMS(DEVICE_PARAM, {"values", PARAM_OBJECT, "By name.", .required = true})},
     set},
    {{"sim.get", "Reads inputs, outputs and observations.",
      PARAMS(DEVICE_PARAM, {"names", PARAM_NAMES, "The default is all."})},
     get},
    {{"sim.configure", "Changes options, and returns them all.",
      PARAMS(DEVICE_PARAM, {"options", PARAM_OBJECT, "By name."})},
     configure},
    {{"sim.fault", "Injects a fault.",
      PARAMS(DEVICE_PARAM,
             {"kind", PARAM_STRING, "What happens.", .required = true, .choices = fault_kinds},
             {"direction", PARAM_STRING, "To which bytes.", .choices = directions},
             {"offset", PARAM_INTEGER, "How many bytes pass first.", .max = INT32_MAX},
             {"count", PARAM_INTEGER, "How many bytes it takes.", .min = 1, .max = UINT16_MAX},
             {"value", PARAM_INTEGER, "A byte, or the bits to flip.", .max = UINT8_MAX},
             {"duration_ms", PARAM_INTEGER, "How long it lasts.", .min = 1, .max = DAY_MS})},
     inject},
    {{"sim.log", "Tells what the controller received, and how its outputs changed.",
      PARAMS(DEVICE_PARAM, {"since", PARAM_INTEGER, "An earlier result's seq.", .max = INT64_MAX},
             {"only", PARAM_STRING, "One of the lists.",
              .choices = CHOICES("received", "changes", "replies")})},
     read_log},
    {{0}},
};

static const struct room_method *find_common(const char *name)
{
    for (const struct room_method *method = room_methods; method->spec.name; method++) {
        if (strcmp(method->spec.name, name) == 0)
            return method;
    }
    return NULL;
}

/* The description of a method that some model has. */
static const struct method_spec *find_own(const char *name, struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    for (const struct model *const *model = models; *model; model++) {
        for (const struct model_method *own = (*model)->methods; own && own->spec.name; own++) {
            if (strcmp(own->spec.name, name) == 0)
                return &own->spec;
            suggestion_offer(&suggestion, own->spec.name);
        }
    }
    for (const struct room_method *method = room_methods; method->spec.name; method++)
        suggestion_offer(&suggestion, method->spec.name);
    error_set(error, ERROR_METHOD, "There is no method \"%s\"%s: ftsim --help lists them", name,
              suggestion_hint(&suggestion));
    return NULL;
}

static json_t *call_own(struct unit *unit, const char *name, json_t *params, struct error *error)
{
    const struct model_method *method = model_find_method(unit->model, name);
    if (method)
        return unit_call(unit, clock_now(), method, params, error);
    error_set(error, ERROR_UNSUPPORTED, "%s is a %s, which has no method %s", unit->name,
              unit->model->name, name);
    return NULL;
}

json_t *room_call(struct room *room, const char *name, json_t *params, struct error *error)
{
    const struct room_method *common = find_common(name);
    const struct method_spec *spec = common ? &common->spec : find_own(name, error);
    if (!spec || !sim_check_params(spec, params, error))
        return NULL;
    if (common && !json_object_get(params, "device"))
        return common->call(room, NULL, params, error);
    struct station *station = room_find(room, text_of(params, "device"), error);
    if (!station)
        return NULL;
    unit_refresh(station->unit, clock_now());
    json_t *result = common ? common->call(room, station->unit, params, error)
                            : call_own(station->unit, name, params, error);
    station_serve(station);
    return result;
}
