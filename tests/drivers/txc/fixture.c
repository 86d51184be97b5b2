#include "drivers/txc/fixture.h"

#include <stdio.h>

#include "base/bytes.h"

struct rig *txc_online(const char *driver_options, const char *model_options)
{
    struct rig *rig = rig_create("txc", driver_options, "txc", model_options);
    RIG_AWAIT_WITHIN(rig, SEC(20), rig->link->state == LINK_ONLINE);
    return rig;
}

void txc_end(struct rig *rig)
{
    ck_assert_msg(rig->losses == 0, "the link was lost: %s", rig->last_loss);
    ck_assert_int_eq(rig_sim_get(rig, "bad_duties"), 0);
    ck_assert_int_eq(rig_sim_get(rig, "bad_frames"), 0);
    rig_destroy(rig);
}

const char *txc_info(const struct rig *rig, int unit, const char *key)
{
    for (size_t i = 0; i < rig->link->info_count; i++) {
        const struct link_info *info = &rig->link->info[i];
        if (info->unit == unit && strcmp(info->key, key) == 0)
            return info->text;
    }
    return NULL;
}

bool txc_sent_outputs(const struct rig_frame *sent, int unit, struct x1_outputs *outputs)
{
    struct x1_frame frame;
    if (strcmp(sent->note, "I/O request") != 0 || !x1_decode(sent->bytes, sent->size, &frame))
        return false;
    const uint8_t *body = x1_find_area(&frame, unit, 44);
    for (size_t i = 0; body && i < TXC_MOTORS; i++) {
        outputs->ids.reset[i] = get_le16(body + 2 * i);
        outputs->leader[i] = body[8 + i];
        outputs->duty[2 * i] = get_le16(body + 12 + 4 * i);
        outputs->duty[2 * i + 1] = get_le16(body + 14 + 4 * i);
        outputs->distance[i] = get_le16(body + 28 + 2 * i);
        outputs->ids.motor[i] = get_le16(body + 36 + 2 * i);
    }
    return body != NULL;
}

const char *txc_commands(struct rig *rig, char *text, size_t size)
{
    json_t *record = rig_sim_call(rig, "sim.txc.commands", "{}"), *line;
    size_t i, used = 0;
    text[0] = '\0';
    json_array_foreach(json_object_get(record, "executed"), i, line) {
        used += (size_t)snprintf(text + used, size - used, "%s%s", i ? "|" : "",
                                 json_string_value(line));
        ck_assert_uint_lt(used, size);
    }
    json_decref(record);
    return text;
}

int64_t txc_file_size(struct rig *rig, const char *path)
{
    json_t *record = rig_sim_call(rig, "sim.txc.files", "{}");
    const json_t *entry = json_object_get(json_object_get(record, "files"), path);
    int64_t size = entry ? json_integer_value(entry) : -1;
    json_decref(record);
    return size;
}

void txc_put_file(struct rig *rig, const char *path, const char *text)
{
    json_decref(
        rig_sim_call(rig, "sim.txc.file.write", "{'path': '%s', 'text': '%s'}", path, text));
}

json_t *txc_result(const struct rig_call *call, const char *name)
{
    assert_success(call);
    return json_object_get(call->result, name);
}

void txc_assert_json(const json_t *json, const char *expected)
{
    char *text = json_dumps(json, JSON_ENCODE_ANY);
    ck_assert_msg(text, "there is nothing like %s", expected);
    for (char *quote = text; (quote = strchr(quote, '"'));)
        *quote = '\'';
    ck_assert_str_eq(text, expected);
    free(text);
}
