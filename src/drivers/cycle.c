/*
 * Exchanges, and the grid they run on. Ticks are multiples of the period on the monotonic clock,
 * so all devices of one period share a single wake-up.
 */
#include "drivers/link.h"

struct exchange link_begin_exchange(struct link *link)
{
    link->sent = link->serial;
    return (struct exchange){.asked_at = link->now, .serial = link->serial};
}

void link_complete_exchange(struct link *link, const struct exchange *exchange, usec_t answered_at)
{
    link_heard_reply(link);
    link->asked_at = exchange->asked_at;
    link->answered_at = answered_at;
    link->stats.cycles++;
    histogram_add(&link->stats.round_trip, answered_at - exchange->asked_at);
}

bool cycle_due(const struct link *link)
{
    return link->now >= link->next_tick ||
           (link->stop_serial > link->sent && !link->extra_exchange_used);
}

struct exchange cycle_begin(struct link *link)
{
    usec_t period = link->settings.period;
    usec_t lateness = link->now - link->next_tick;
    link->extra_exchange_used = lateness < 0;
    if (lateness >= 0) {
        if (link->state == LINK_ONLINE) {
            link->stats.missed += (uint64_t)(lateness / period);
            histogram_add(&link->stats.lateness, lateness);
        }
        link->next_tick = (link->now / period + 1) * period;
    }
    return link_begin_exchange(link);
}
