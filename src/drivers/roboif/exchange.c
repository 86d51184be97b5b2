/*
 * The ROBO Interface's cyclic exchange. It fills the wire at 10 ms, so the next request may leave
 * while a reply is still being held back to see whether a surplus byte follows it.
 */
#include "drivers/roboif/session.h"

static void serve(struct link *link, struct session *session, const struct held_reply *reply)
{
    /* Strange bits may mean that we are out of step, or that this firmware always sets them. */
    bool newly_unusual = reply->inputs.unusual && !session->unusual;
    session->unusual = reply->inputs.unusual;
    session->fed_at = reply->exchange.asked_at;
    if (newly_unusual) {
        session->out_of_step = true;
        return;
    }
    session->kept.outputs_on = reply->drives || session->exchange_drives;
    session->may_digress = true;
    link_complete_exchange(link, &reply->exchange, reply->answered_at);
    link_confirm(link, &reply->exchange);
    if (link->state != LINK_ONLINE && roboif_chosen_exchange(link) == ROBOIF_FULL)
        link_set_info(link, 0, "extensions_hint", "%d", reply->inputs.extensions_hint);
    link_set_online(link);
    roboif_channels_publish(link, session, &reply->inputs);
}

static struct held_reply hold(const struct link *link, const struct session *session)
{
    return (struct held_reply){
        .waiting = true,
        .drives = session->exchange_drives,
        .exchange = session->exchange,
        .answered_at = session->dialog.heard_at,
        .inputs = roboif_read_inputs(roboif_chosen_exchange(link), session->dialog.reply.bytes),
    };
}

static bool take_exchange(struct link *link, struct session *session,
                          const struct roboif_reply *reply)
{
    (void)reply;
    struct held_reply held = hold(link, session);
    session->no_overlap = false;
    serve(link, session, &held);
    return true;
}

static const struct question exchange_question = {
    "exchange", "a reply of the length of an exchange", take_exchange};

void roboif_exchange_send(struct link *link, struct session *session)
{
    struct roboif_outputs outputs[ROBOIF_UNITS];
    session->exchange_drives = units_outputs(link, outputs);
    if (!roboif_defuse(roboif_chosen_exchange(link), outputs))
        link_warn(link, "O2, O5 or O8 was driven one step lower than asked, because one lost byte "
                        "would have turned that exchange into a command to start or delete a "
                        "program");
    session->kept.outputs_on |= session->exchange_drives;
    session->kept.half = HALF_HARMLESS;
    session->exchange = cycle_begin(link);
    roboif_ask(link, session, &exchange_question,
               roboif_exchange_request(roboif_chosen_exchange(link), outputs));
}

bool roboif_exchange_may_overlap(const struct session *session)
{
    return session->asked == &exchange_question && dialog_reply_complete(&session->dialog) &&
           !session->no_overlap && !session->out_of_step;
}

void roboif_exchange_overlap(struct link *link, struct session *session)
{
    session->held = hold(link, session);
    roboif_exchange_send(link, session);
}

/*
 * No reply can begin within the window: its request is still on the wire. So a byte in there is
 * surplus, and the reply in flight will be shifted by it. If we have slept through the window we
 * cannot tell, so the held reply is dropped, and the next one gets a window of its own.
 */
void roboif_exchange_notice_bytes(struct link *link, struct session *session)
{
    if (!session->held.waiting)
        return;
    session->held.waiting = false;
    session->no_overlap = true;
    session->fed_at = session->held.exchange.asked_at;
    if (link->now < session->held.answered_at + SURPLUS_WINDOW)
        session->dialog.spoilt = true;
}

usec_t roboif_exchange_release(struct link *link, struct session *session)
{
    if (!session->held.waiting)
        return NEVER;
    if (link->now < session->held.answered_at + SURPLUS_WINDOW)
        return session->held.answered_at + SURPLUS_WINDOW;
    session->held.waiting = false;
    serve(link, session, &session->held);
    return NEVER;
}
