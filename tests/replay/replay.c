/* Plays a saved trace to its driver. See README.md beside this file. */
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "core/keys.h"
#include "core/trace.h"
#include "drivers/control.h"
#include "drivers/lookup.h"

/* How much later than recorded the driver may send a frame, or change its state. */
#define SLACK MSEC(50)
/* A frame that follows received bytes within this was sent in the step that they caused. */
#define AT_ONCE MSEC(1)

struct player {
    struct device_config config;
    struct link *link;
    usec_t deadline;
    json_t *sent; /* in hex: frames of the driver's that the recording has yet to show */
    size_t matched;
    bool begun, over;
    struct error error;
};

static void on_send(struct link *link, const uint8_t *bytes, size_t size, const char *note)
{
    struct player *player = link->owner;
    char hex[2 * TRACE_MAX_FRAME + 1];
    (void)note;
    text_hex(hex, sizeof hex, bytes, size, "");
    json_array_append_new(player->sent, json_string(hex));
}

static const char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static bool create_link(struct player *player, const json_t *header)
{
    static const struct link_observer observer = {on_send};
    json_t *object = json_object_get(header, "settings");
    if (json_integer_value(json_object_get(header, "format")) != 1)
        return refuse(&player->error, ERROR_INVALID, "this is not a trace of format 1");
    struct setting *settings = must_resize(NULL, json_object_size(object), sizeof *settings);
    size_t count = 0;
    const char *key;
    const json_t *value;
    json_object_foreach(object, key, value)
        settings[count++] = (struct setting){(char *)key, (char *)text_of(object, key)};
    const struct setting *culprit;
    text_copy(player->config.name, sizeof player->config.name, text_of(header, "device"));
    if (device_config_read(&player->config, settings, count, &culprit, &player->error))
        player->link = device_config_link(&player->config, &player->error);
    free(settings);
    if (player->link) {
        player->link->observer = &observer;
        player->link->owner = player;
    }
    return player->link != NULL;
}

static void step(struct player *player, usec_t time)
{
    player->deadline = link_step(player->link, later(time, player->link->now), NULL, 0);
}

static bool step_within_slack(struct player *player, usec_t time)
{
    if (player->deadline > time + SLACK)
        return false;
    step(player, later(player->deadline, player->link->now + 1));
    return true;
}

static bool play_out(struct player *player, usec_t time, const char *hex)
{
    if (player->deadline == player->link->now && time > player->link->now + AT_ONCE)
        step(player, player->deadline);
    if (json_array_size(player->sent) == 0)
        step(player, time);
    while (json_array_size(player->sent) == 0 && step_within_slack(player, time))
        continue;
    const char *sent = json_string_value(json_array_get(player->sent, 0));
    if (!sent || strcmp(sent, hex) != 0)
        return refuse(&player->error, ERROR_DEVICE, "the driver sends %.160s in place of %.160s",
                      sent ? sent : "nothing", hex);
    json_array_remove(player->sent, 0);
    player->matched++;
    return true;
}

/* The driver may have a reason to wake before the bytes come, as to see that none came earlier. */
static void play_in(struct player *player, usec_t time, const char *hex)
{
    uint8_t bytes[TRACE_MAX_FRAME];
    size_t size = 0;
    for (; size < sizeof bytes && hex[0] && hex[1]; hex += 2)
        bytes[size++] = (uint8_t)strtoul((char[]){hex[0], hex[1], '\0'}, NULL, 16);
    if (player->deadline < time)
        step(player, player->deadline);
    link_receive(player->link, later(time, player->link->now), bytes, size);
    player->deadline = player->link->now;
}

static bool play_state(struct player *player, usec_t time, const char *note, enum link_state state)
{
    struct link *link = player->link;
    if (state == LINK_DOWN && strstr(note, player->config.port) && link->state != LINK_DOWN)
        link_lose(link, "%s", note); /* the port's doing, not the driver's */
    if (link->state != state)
        step(player, time);
    while (link->state != state && step_within_slack(player, time))
        continue;
    return link->state == state ||
           refuse(&player->error, ERROR_DEVICE, "the driver does not come to \"%s\"%s%s", note,
                  link->reason[0] ? "; it says: " : "", link->reason);
}

static void mark(struct channel_set *set, int index, bool member)
{
    if (member)
        channels_add(set, index);
    else
        channels_remove(set, index);
}

/* "set CHANNEL VALUE", "watch CHANNEL BITS" or "configure CHANNEL MODE INVERT THRESHOLD". */
static bool play_request(struct player *player, const char *note)
{
    struct link *link = player->link;
    char words[5][32] = {""};
    sscanf(note, "%31s %31s %31s %31s %31s", words[0], words[1], words[2], words[3], words[4]);
    int index = link_find_possible(link, words[1], &player->error);
    if (index < 0)
        return false;
    int64_t number = VALUE_UNKNOWN;
    text_to_integer(words[2], &number);
    if (strcmp(words[0], "set") == 0) {
        link_command(link, index, number);
    } else if (strcmp(words[0], "watch") == 0) {
        mark(&link->watched, index, number & 1);
        mark(&link->critical, index, number & 2);
    } else {
        int mode = channel_find_mode(&link->channels[index], words[2], &player->error);
        if (mode < 0)
            return false;
        link_configure(link, index,
                       (struct channel_settings){(int32_t)strtol(words[4], NULL, 10), (uint8_t)mode,
                                                 words[3][0] == '1'});
    }
    return true;
}

static bool starts_with(const char *text, const char *word)
{
    return strncmp(text, word, strlen(word)) == 0;
}

static bool play_event(struct player *player, usec_t time, const char *note)
{
    if (strcmp(note, "online") == 0 || strcmp(note, "paused") == 0)
        return play_state(player, time, note, note[0] == 'o' ? LINK_ONLINE : LINK_PAUSED);
    if (starts_with(note, "lost"))
        return play_state(player, time, note, LINK_DOWN);
    if (starts_with(note, "set ") || starts_with(note, "watch ") || starts_with(note, "configure "))
        return play_request(player, note);
    if (strcmp(note, "opened") == 0) {
        link_start(player->link, time);
        step(player, time);
    }
    player->link->closing |= strcmp(note, "closing") == 0;
    player->over = strcmp(note, "call") == 0;
    return true;
}

static bool check_readings(struct player *player, json_t *expected)
{
    const char *name;
    const json_t *value;
    json_object_foreach(expected, name, value) {
        int index = link_find_possible(player->link, name, &player->error);
        if (index < 0)
            return false;
        int64_t served = player->link->channels[index].value;
        if (served != (json_is_null(value) ? VALUE_UNKNOWN : json_integer_value(value)))
            return refuse(&player->error, ERROR_DEVICE, "%s reads %lld%s", name, (long long)served,
                          served == VALUE_UNKNOWN ? ", which is null" : "");
    }
    return true;
}

static bool play(struct player *player, const json_t *frame)
{
    usec_t time = json_integer_value(json_object_get(frame, "time_us"));
    const char *direction = text_of(frame, "direction");
    const char *note = text_of(frame, "note");
    player->over |= player->begun && json_object_get(frame, "skipped");
    player->begun |= strcmp(note, "opened") == 0;
    if (json_object_get(frame, "expect"))
        return check_readings(player, json_object_get(frame, "expect"));
    if (player->over || (!player->begun && !starts_with(note, "watch ")))
        return true;
    if (strcmp(direction, "out") == 0)
        return play_out(player, time, text_of(frame, "hex"));
    if (strcmp(direction, "in") != 0)
        return play_event(player, time, note);
    play_in(player, time, text_of(frame, "hex"));
    return true;
}

/* The first line is the header, with the frames up to then. Each further line is one frame. */
static bool play_line(struct player *player, const char *line)
{
    json_error_t failure;
    json_t *json = json_loads(line, 0, &failure);
    if (!json)
        return refuse(&player->error, ERROR_INVALID, "%s", failure.text);
    bool played = player->link ? play(player, json) : create_link(player, json);
    const json_t *frames = json_object_get(json, "frames");
    for (size_t i = 0; played && i < json_array_size(frames); i++)
        played = play(player, json_array_get(frames, i));
    json_decref(json);
    return played;
}

int main(int argc, char **argv)
{
    FILE *file = argc == 2 ? fopen(argv[1], "re") : NULL;
    if (!file) {
        fputs("usage: replay TRACE_FILE\n", stderr);
        return 2;
    }
    struct player player = {.sent = json_array(), .deadline = NEVER};
    char *line = NULL;
    size_t room = 0;
    int number = 0;
    bool played = true;
    for (; played && getline(&line, &room, file) > 0; number++)
        played = play_line(&player, line);
    if (played && !player.begun)
        played = refuse(&player.error, ERROR_INVALID, "it does not include a connection's start");
    if (played)
        printf("%zu frames as recorded\n", player.matched);
    else
        printf("%s:%d: %s\n", argv[1], number, player.error.message);
    free(line);
    fclose(file);
    json_decref(player.sent);
    link_destroy(player.link);
    free(player.config.channels);
    return !played;
}
