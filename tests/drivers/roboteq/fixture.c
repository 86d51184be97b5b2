#include "drivers/roboteq/fixture.h"

struct rig *roboteq_rig(const char *driver_options, const char *model_options)
{
    return rig_create("roboteq", driver_options, "roboteq", model_options);
}

struct rig *roboteq_online(const char *driver_options, const char *model_options)
{
    struct rig *rig = roboteq_rig(driver_options, model_options);
    RIG_AWAIT_WITHIN(rig, SEC(5), rig->link->state == LINK_ONLINE);
    rig_forget(rig);
    return rig;
}

const char *sent_text(const struct rig *rig)
{
    static char text[2000];
    size_t length = 0;
    for (size_t i = 0; i < rig->frame_count && length + rig->frames[i].size < sizeof text; i++) {
        if (rig->frames[i].bytes[0] == '\0')
            continue;
        memcpy(text + length, rig->frames[i].bytes, rig->frames[i].size);
        length += rig->frames[i].size;
        text[length - 1] = ' ';
    }
    text[length] = '\0';
    return text;
}

int count_sent(const struct rig *rig, const char *start)
{
    int count = 0;
    for (size_t i = 0; i < rig->frame_count; i++)
        count += strncmp((const char *)rig->frames[i].bytes, start, strlen(start)) == 0;
    return count;
}

bool is_listed(const struct rig *rig, const char *channel)
{
    return channels_have(&rig->link->listed, rig_channel(rig, channel));
}

const char *info_text(const struct rig *rig, const char *key)
{
    for (size_t i = 0; i < rig->link->info_count; i++) {
        if (strcmp(rig->link->info[i].key, key) == 0)
            return rig->link->info[i].text;
    }
    return "";
}

void set_confirmed(struct rig *rig, const char *channel, int64_t value)
{
    int index = rig_channel(rig, channel);
    rig_command(rig, channel, value);
    RIG_AWAIT_WITHIN(rig, SEC(1), link_output_confirmed(rig->link, index));
}

void await_sent(struct rig *rig, const char *start)
{
    int before = count_sent(rig, start);
    RIG_AWAIT_WITHIN(rig, SEC(5), count_sent(rig, start) > before);
}
