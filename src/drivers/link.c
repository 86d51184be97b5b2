/* A link's state, and what it knows about the controller. */
#include "drivers/link.h"

#include <string.h>

#include "base/duration.h"
#include "base/memory.h"
#include "base/text.h"
#include "drivers/control.h"

/* Resets this close belong to one loop. */
#define RESET_LOOP_SPACING SEC(5)
/* For the next one, before going online. No longer: a device is to be back 2 s after any fault. */
#define RESET_LOOP_WATCH MSEC(1300)

enum { FAILURES_THAT_LOSE = 3, RESETS_THAT_LOOP = 3 };

void link_send(struct link *link, const void *bytes, size_t size, const char *note)
{
    link->observer->send(link, bytes, size, note);
}

void link_note(struct link *link, const char *note)
{
    if (link->observer->note)
        link->observer->note(link, note);
}

void link_emit(struct link *link, const char *event, const struct field *fields, size_t count)
{
    if (link->observer->event)
        link->observer->event(link, event, fields, count);
}

static bool is_match(const struct link *link, const char *text)
{
    return text && strcasecmp(link->settings.match, text) == 0;
}

bool link_identify(struct link *link, const char *name, const char *serial)
{
    const char *identity = name ? name : serial ? serial : link->usb_serial;
    text_format(link->identity, sizeof link->identity, "%s", identity);
    if (!link->settings.match[0] || is_match(link, name) || is_match(link, serial) ||
        is_match(link, link->usb_serial))
        return true;
    link_lose(link, "another unit answers: it is \"%s\", and match asks for \"%s\"", link->identity,
              link->settings.match);
    return false;
}

bool link_resets_in_a_loop(const struct link *link)
{
    return link->resets >= RESETS_THAT_LOOP && link->now - link->last_reset < RESET_LOOP_SPACING;
}

bool link_count_reset(struct link *link)
{
    if (link->now - link->last_reset >= RESET_LOOP_SPACING)
        link->resets = 0;
    link->resets += link->resets < RESETS_THAT_LOOP;
    link->last_reset = link->now;
    return link_resets_in_a_loop(link);
}

void link_lose_to_reset_loop(struct link *link, const char *expected, const char *got)
{
    link_lose(link,
              "the controller keeps resetting or dropping out: expected %s, got %s again and "
              "again; check its supply, which may be dipping, and the cable",
              expected, got);
}

static bool may_reset_again(const struct link *link)
{
    return link_resets_in_a_loop(link) && link->now - link->last_reset < RESET_LOOP_WATCH &&
           !link->closing;
}

void link_set_online(struct link *link)
{
    if (link->state == LINK_CONNECTING ? may_reset_again(link) : link->state != LINK_PAUSED)
        return;
    link->state = LINK_ONLINE;
    link->reason[0] = '\0';
    link->reason_format = NULL;
    link->failures = 0;
    link->next_tick = link->now;
    link->sent = link->confirmed = link->serial;
    link_reset_values(link);
}

void link_set_paused(struct link *link, const char *reason)
{
    if (link->state == LINK_DOWN)
        return;
    link->state = LINK_PAUSED;
    link->reason_format = reason;
    text_copy(link->reason, sizeof link->reason, reason);
    link_reset_values(link);
}

void link_lose(struct link *link, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_vformat(link->reason, sizeof link->reason, format, arguments);
    va_end(arguments);
    link->reason_format = format;
    link->state = LINK_DOWN;
    link_reset_values(link);
    while (!TAILQ_EMPTY(&link->jobs))
        job_fail(link, TAILQ_FIRST(&link->jobs), ERROR_OFFLINE, "%s went offline: %s", link->name,
                 link->reason);
}

void link_mark_overdue(struct link *link, const void *start, size_t size)
{
    if (link->overdue_size > 0)
        return;
    link->overdue_size = size < LINK_SAMPLE_SIZE ? size : LINK_SAMPLE_SIZE;
    memcpy(link->overdue, start, link->overdue_size);
}

void link_lose_unanswered(struct link *link, const char *expected)
{
    if (link->heard == 0) {
        link_lose(link, "the port opens but is silent: %s", link->driver->silence_cure);
        return;
    }
    bool cut = link->heard > LINK_SAMPLE_SIZE;
    size_t size = cut ? LINK_SAMPLE_SIZE : link->heard;
    if (link->overdue_size > 0 && memmem(link->sample, size, link->overdue, link->overdue_size)) {
        link_lose(link,
                  "the controller's replies come late or cut short: expected %s in time; check "
                  "that this machine is not overloaded and that the cable is sound, or raise "
                  "timeout from %s",
                  expected, duration_format(link->settings.timeout).text);
        return;
    }
    char sample[3 * LINK_SAMPLE_SIZE];
    text_hex(sample, sizeof sample, link->sample, size, " ");
    link_lose(link,
              "the port answers with noise: expected %s, got %s%s; check that it leads to a %s and "
              "that the cable is sound",
              expected, sample, cut ? " ..." : "", link->driver->product);
}

void link_close(struct link *link)
{
    link->closed = true;
    link_lose(link, "ftd has closed the port");
}

void link_heard_reply(struct link *link)
{
    link->failures = 0;
    link->heard = link->overdue_size = 0;
}

static bool count_failure(struct link *link)
{
    link->sent = link->confirmed; /* so a stop that was on its way is urgent again */
    return ++link->failures < FAILURES_THAT_LOSE;
}

bool link_count_timeout(struct link *link)
{
    link->stats.timeouts++;
    return count_failure(link);
}

bool link_count_bad_reply(struct link *link)
{
    link->stats.bad_replies++;
    return count_failure(link);
}

static struct link_info *info_slot(struct link *link, int unit, const char *key)
{
    for (size_t i = 0; i < link->info_count; i++) {
        if (link->info[i].unit == unit && strcmp(link->info[i].key, key) == 0)
            return &link->info[i];
    }
    link->info = must_resize(link->info, link->info_count + 1, sizeof *link->info);
    link->info[link->info_count] = (struct link_info){unit, key};
    return &link->info[link->info_count++];
}

void link_set_info(struct link *link, int unit, const char *key, const char *format, ...)
{
    struct link_info *info = info_slot(link, unit, key);
    va_list arguments;
    va_start(arguments, format);
    text_vformat(info->text, sizeof info->text, format, arguments);
    va_end(arguments);
}

const char *link_get_info(const struct link *link, const char *key)
{
    for (size_t i = 0; i < link->info_count; i++) {
        if (link->info[i].unit == 0 && strcmp(link->info[i].key, key) == 0)
            return link->info[i].text;
    }
    return "";
}

void link_forget_info(struct link *link, int unit)
{
    size_t kept = 0;
    for (size_t i = 0; i < link->info_count; i++) {
        if (link->info[i].unit != unit)
            link->info[kept++] = link->info[i];
    }
    link->info_count = kept;
}

void link_warn(struct link *link, const char *warning)
{
    for (size_t i = 0; i < LINK_MAX_WARNINGS; i++) {
        if (!link->warnings[i] || link->warnings[i] == warning) {
            link->warnings[i] = warning;
            return;
        }
    }
}
