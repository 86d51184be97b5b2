/* Random clients, calls, deaths and faults against the core, with the oracle watching each step. */
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "core/estop.h"
#include "core/jobs.h"
#include "core/oracle.h"
#include "core/settings.h"
#include "core/subscription.h"
#include "core/watch.h"
#include "drivers/control.h"
#include "support/random.h"
#include "support/suite.h"

enum { STEPS = 1000 * 1000 };

struct ticket {
    long call;
    int replies;
    bool ends_grant; /* a run or a move */
    int toy, channel;
};

struct game {
    struct oracle oracle;
    struct random random;
    struct client *clients[PLAYERS];
    int priorities[PLAYERS];
    struct device_config configs[TOYS];
    struct ticket *tickets; /* by step */
    long taken, answered, endings, steps_moving, runs_met, steps_with_program;
};

static int player_of(const struct game *game, const struct client *client)
{
    int player = 0;
    while (game->clients[player] != client)
        player++;
    return player;
}

static void on_call_done(struct client *client, const struct call *call)
{
    struct game *game = client->owner;
    struct oracle *oracle = &game->oracle;
    struct ticket *ticket = call->token;
    REQUIRE(oracle, ticket->replies++ == 0, "a call got two replies");
    game->answered++;
    if (!ticket->ends_grant)
        return;
    game->runs_met += call->snapshot != NULL;
    /* Unless a later call has had the output, the controller itself must have it stopped by now. */
    const struct channel *channel = &call->device->link->channels[ticket->channel];
    REQUIRE(oracle,
            call->error.kind || oracle->last_calls[ticket->toy][ticket->channel] != ticket->call ||
                oracle->world.toys[ticket->toy].outputs[ticket->channel] ==
                    channel_safe_value(channel),
            "a stop was reported before the controller had it");
    oracle_end_call(oracle, ticket->call);
}

static void on_lease_ended(struct client *client, const struct device *device,
                           const struct channel_set *channels, const char *reason)
{
    struct game *game = client->owner;
    struct grant *grants = game->oracle.grants[toy_of(device)];
    game->endings++;
    if (strcmp(reason, "preempted") == 0 && !channels_empty(channels))
        return; /* oracle_grant() is about to judge that */
    CHANNELS_FOREACH(index, channels) {
        if (grants[index].owner == player_of(game, client))
            oracle_end_call(&game->oracle, grants[index].call);
    }
}

static void ignore_progress(struct client *client, const struct call *call)
{
    (void)client;
    (void)call;
}

static void ignore_updates(struct client *client)
{
    (void)client;
}

static void join(struct game *game, int player)
{
    static const struct client_observer observer = {on_call_done, ignore_progress, on_lease_ended,
                                                    ignore_updates};
    game->clients[player] = client_create(game->oracle.world.hub, &observer, game);
    game->priorities[player] = game->clients[player]->priority =
        random_between(&game->random, 49, 51);
}

/* One player's move on one device. */
struct turn {
    struct game *game;
    struct oracle *oracle;
    struct random *random;
    int player, toy;
    struct client *client;
    struct device *device;
    struct ticket *ticket;
    struct assignment values[2];
    struct output_request request;
    struct error error;
};

static bool count_taken(struct turn *turn, bool taken)
{
    turn->game->taken += taken;
    REQUIRE(turn->oracle, taken || (turn->error.kind && turn->ticket->replies == 0),
            "a refusal has no error, or got a reply too");
    return taken;
}

static bool pick_values(struct turn *turn)
{
    const struct link *link = turn->device->link;
    turn->request = (struct output_request){turn->device, turn->values};
    for (int i = random_between(turn->random, 1, 2); i > 0; i--) {
        int channel = random_between(turn->random, M1, SERVO) +
                      (random_one_in(turn->random, 6) ? TOY_UNIT_SIZE : 0);
        int value = random_between(turn->random, link->channels[channel].spec->pair ? 0 : -3, 3);
        if (channels_have(&link->listed, channel) &&
            (turn->request.count == 0 || turn->values[0].channel != channel))
            turn->values[turn->request.count++] = (struct assignment){channel, value};
    }
    return turn->request.count > 0;
}

static void grant(struct turn *turn, struct grant grant)
{
    REQUIRE(turn->oracle, grant.owner == LATCHED || !turn->client->ended,
            "a client that has ended got a lease");
    grant.call = turn->ticket->call;
    turn->ticket->ends_grant = grant.bounded;
    turn->ticket->toy = turn->toy;
    turn->ticket->channel = turn->values[0].channel;
    oracle_grant(turn->oracle, turn->toy, turn->values, turn->request.count, grant,
                 turn->game->priorities, turn->player);
}

static usec_t ttl_in_force(const struct turn *turn)
{
    usec_t ttl = turn->request.ttl, ceiling = turn->device->config.ttl;
    for (size_t i = 0; ceiling && i < turn->request.count; i++) {
        int channel = turn->values[i].channel % TOY_UNIT_SIZE;
        if (channel == M1 || channel == M2 || channel == M3)
            return ttl && ttl < ceiling ? ttl : ceiling;
    }
    return ttl;
}

/* The ttl of the caller's tied motor, if that runs on though the call sets only the other. */
static usec_t partners_ttl(const struct turn *turn)
{
    int partner = 0;
    for (size_t i = 0; i < turn->request.count; i++) {
        int channel = turn->values[i].channel;
        if (channel == M2 || channel == M3)
            partner = partner ? 0 : M2 + M3 - channel;
    }
    const struct grant *old = &turn->oracle->grants[turn->toy][partner];
    bool runs_on = partner && old->call && old->owner == turn->player && old->value;
    return runs_on && !turn->request.latch ? old->ttl : 0;
}

static void play_set(struct turn *turn)
{
    if (!pick_values(turn))
        return;
    struct output_request *request = &turn->request;
    request->ttl = random_one_in(turn->random, 3) ? MSEC(random_between(turn->random, 1, 200)) : 0;
    request->latch = random_one_in(turn->random, 6);
    request->confirm = random_one_in(turn->random, 3);
    if (!count_taken(turn, outputs_set(turn->client, request, turn->ticket, &turn->error)))
        return;
    usec_t ttl = ttl_in_force(turn), partners = partners_ttl(turn);
    ttl = partners && (!ttl || partners < ttl) ? partners : ttl;
    REQUIRE(turn->oracle, !ttl || !request->latch, "a value was latched where a ttl applies");
    grant(turn, (struct grant){.owner = request->latch ? LATCHED : turn->player,
                               .ttl = ttl,
                               .expires = ttl ? turn->oracle->world.now + ttl : NEVER,
                               .until_toy = -1});
}

static void play_run_or_wait(struct turn *turn)
{
    int source = random_between(turn->random, 0, TOYS - 1);
    struct condition until = {toy_device(&turn->oracle->world, source), I2, {OP_EQ, 1}};
    usec_t timeout = MSEC(random_between(turn->random, 1, 400));
    if (random_one_in(turn->random, 4))
        count_taken(turn, watch_wait(turn->client, &until, timeout, turn->ticket, &turn->error));
    else if (pick_values(turn) && count_taken(turn, watch_run(turn->client, &turn->request, &until,
                                                              timeout, turn->ticket, &turn->error)))
        grant(turn, (struct grant){.owner = turn->player,
                                   .expires = turn->oracle->world.now + timeout,
                                   .bounded = true,
                                   .until_toy = source});
}

static bool submit(struct turn *turn, struct job *job)
{
    if (count_taken(turn, jobs_submit(turn->client, turn->device, job, turn->ticket, &turn->error)))
        return true;
    job_destroy(job);
    return false;
}

static void play_move(struct turn *turn)
{
    if (!pick_values(turn))
        return;
    struct job *job = toy_job(TOY_MOVE);
    usec_t timeout = job->timeout = MSEC(random_between(turn->random, 1, 100));
    job->value_count = turn->request.count;
    memcpy(job->values, turn->values, sizeof job->values);
    if (submit(turn, job))
        grant(turn, (struct grant){.owner = turn->player,
                                   .expires = turn->oracle->world.now + timeout,
                                   .bounded = true,
                                   .until_toy = -1});
}

static void play_other_job(struct turn *turn)
{
    struct oracle *oracle = turn->oracle;
    int kind = random_between(turn->random, TOY_SHELL, TOY_STOP);
    struct job *job = toy_job(kind);
    bool latch = job->latch = random_one_in(turn->random, 4);
    bool shared = false;
    for (int channel = 0; channel < TOY_CHANNELS; channel++) {
        const struct grant *other = &oracle->grants[turn->toy][channel];
        shared |=
            other->call && !other->bounded && other->owner >= 0 && other->owner != turn->player;
    }
    if (!submit(turn, job) || kind == TOY_STOP)
        return;
    REQUIRE(oracle, !shared, "the cycle was paused under another client");
    oracle_end_toy(oracle, turn->toy);
    if (kind != TOY_START)
        return;
    REQUIRE(oracle, !oracle->estop && (!oracle->interlocks || turn->toy == TOYS - 1),
            "a side door was open");
    oracle->program_owner[turn->toy] = latch ? LATCHED : turn->player;
}

static void play_release(struct turn *turn)
{
    int named = random_between(turn->random, M1, SERVO + 1);
    struct channel_set one = {0};
    channels_add(&one, named);
    bool all = !channels_have(&turn->device->link->listed, named) || named > SERVO;
    if (!count_taken(turn, outputs_release(turn->client, turn->device, all ? NULL : &one,
                                           turn->ticket, &turn->error)))
        return;
    for (int channel = 0; channel < TOY_CHANNELS; channel++) {
        bool tied = (named == M2 || named == M3) && channel == M2 + M3 - named;
        if (all || channel == named || tied)
            oracle_release(turn->oracle, turn->toy, channel, turn->player);
    }
}

static void play_renew(struct turn *turn)
{
    if (outputs_renew(turn->client, turn->device, &turn->error))
        oracle_renew(turn->oracle, turn->toy, turn->player);
}

static void play_configure(struct turn *turn)
{
    static const int choices[] = {M1, I1, I2};
    struct settings_change change = {choices[random_below(turn->random, COUNT_OF(choices))],
                                     {.mode = (uint8_t)random_one_in(turn->random, 3)}};
    const struct channel *channel = &turn->device->link->channels[change.channel];
    bool guarded = turn->oracle->interlocks && turn->toy == 0 && change.channel != I2 &&
                   channel->settings.mode != change.settings.mode;
    bool taken = settings_apply(turn->client, turn->device, &change, 1, turn->ticket, &turn->error);
    REQUIRE(turn->oracle, !count_taken(turn, taken) || !guarded,
            "a channel was reconfigured under an interlock");
}

static void play_subscriptions(struct turn *turn)
{
    struct subscription_request request = {.kind = random_below(turn->random, 3),
                                           .all = true,
                                           .interval = MSEC(random_below(turn->random, 2) * 30)};
    struct update update;
    if (turn->client->subscription_count < 2)
        subscription_create(turn->client, turn->device, &request, &turn->error);
    if (subscription_take(turn->client, &update) && random_one_in(turn->random, 4))
        subscription_destroy(update.subscription);
}

static void play_death(struct turn *turn)
{
    oracle_end_owner(turn->oracle, turn->player);
    if (random_one_in(turn->random, 4)) {
        client_end(turn->client);
        return;
    }
    client_destroy(turn->client);
    join(turn->game, turn->player);
}

static void play_estop(struct turn *turn)
{
    if (random_one_in(turn->random, 30)) {
        count_taken(turn, true);
        estop_engage(turn->client, "for a test", turn->ticket);
        turn->oracle->estop = true;
        for (int toy = 0; toy < TOYS; toy++)
            oracle_end_toy(turn->oracle, toy);
    } else if (count_taken(turn, estop_clear(turn->client, turn->ticket, &turn->error))) {
        turn->oracle->estop = false;
    }
}

static void play_inputs(struct turn *turn)
{
    int64_t *inputs = turn->oracle->world.toys[turn->toy].inputs;
    inputs[I1] = random_one_in(turn->random, 4);
    inputs[I2] = random_one_in(turn->random, 3);
    inputs[TOY_UNIT_SIZE + I1] = random_one_in(turn->random, 60);
}

static void play_faults(struct turn *turn)
{
    struct toy *toy = &turn->oracle->world.toys[turn->toy];
    toy->silent = random_one_in(turn->random, 12);
    toy->extension = !random_one_in(turn->random, 6);
    toy->unplugged = false;
    if (random_one_in(turn->random, 20))
        toy_unplug(&turn->oracle->world, turn->toy);
}

static void apply_config(struct game *game)
{
    struct oracle *oracle = &game->oracle;
    struct interlock_config interlocks[ORACLE_INTERLOCKS];
    oracle_interlocks(interlocks);
    hub_apply(oracle->world.hub, &(struct hub_config){game->configs, TOYS, interlocks,
                                                      oracle->interlocks ? ORACLE_INTERLOCKS : 0});
}

static void play_reload(struct turn *turn)
{
    struct oracle *oracle = turn->oracle;
    struct device_config *config = &turn->game->configs[turn->toy];
    if (random_one_in(turn->random, 2)) {
        config->ttl = config->ttl ? 0 : MSEC(150);
        oracle_end_toy(oracle, turn->toy);
        oracle->program_owner[turn->toy] = NOBODY;
    }
    oracle->interlocks = !random_one_in(turn->random, 4);
    for (int toy = 0; oracle->interlocks && toy < TOYS - 1; toy++)
        oracle->program_owner[toy] = NOBODY;
    apply_config(turn->game);
}

static void let_time_pass(struct turn *turn)
{
    struct toy_world *world = &turn->oracle->world;
    toy_world_step(world, world->now + random_between(turn->random, 0, 8000));
}

static void play_turn(struct game *game)
{
    static const struct {
        int weight;
        void (*play)(struct turn *turn);
    } plays[] = {
        {640, let_time_pass},     {120, play_set},    {40, play_run_or_wait}, {20, play_move},
        {8, play_other_job},      {25, play_release}, {25, play_renew},       {10, play_configure},
        {20, play_subscriptions}, {20, play_death},   {20, play_estop},       {35, play_inputs},
        {16, play_faults},        {1, play_reload},
    };
    struct turn turn = {game, &game->oracle, &game->random};
    turn.player = random_between(turn.random, 0, PLAYERS - 1);
    turn.toy = random_between(turn.random, 0, TOYS - 1);
    turn.client = game->clients[turn.player];
    turn.device = toy_device(&game->oracle.world, turn.toy);
    turn.ticket = &game->tickets[game->oracle.step];
    turn.ticket->call = game->oracle.step + 1;
    int pick = random_between(turn.random, 0, 999);
    size_t play = 0;
    while ((pick -= plays[play].weight) >= 0)
        play++;
    plays[play].play(&turn);
    hub_settle(game->oracle.world.hub);
}

static void take_census(struct game *game)
{
    for (int toy = 0; toy < TOYS; toy++) {
        game->steps_moving += game->oracle.world.toys[toy].outputs[M2] != 0;
        game->steps_with_program += toy_device(&game->oracle.world, toy)->link->program_running;
    }
}

/* With the faults gone and the clients silent, every call is answered and every controller stops.
 */
static void wind_down(struct game *game)
{
    struct toy_world *world = &game->oracle.world;
    for (struct toy *toy = world->toys; toy < world->toys + TOYS; toy++)
        toy->silent = toy->unplugged = false;
    toy_world_run(world, SEC(5));
    ck_assert_int_eq(game->answered, game->taken);
    hub_shut_down(world->hub);
    toy_world_run(world, SEC(2));
    ck_assert(TAILQ_EMPTY(&world->hub->retiring));
    for (struct toy *toy = world->toys; toy < world->toys + TOYS; toy++) {
        for (int channel = M1; channel <= M3; channel++)
            ck_assert_int_eq(toy->outputs[channel], 0);
    }
    for (int player = 0; player < PLAYERS; player++)
        client_destroy(game->clients[player]);
    toy_world_finish(world);
}

START_TEST(the_rules_hold_through_a_million_random_steps)
{
    struct game game = {.random = random_seeded(20090921)};
    struct oracle *oracle = &game.oracle;
    toy_world_init(&oracle->world);
    oracle->world.on_frame = oracle_check_frame;
    game.tickets = must_alloc(STEPS * sizeof *game.tickets);
    for (int toy = 0; toy < TOYS; toy++) {
        game.configs[toy] = toy_config(toy);
        oracle->program_owner[toy] = NOBODY;
    }
    for (int player = 0; player < PLAYERS; player++)
        join(&game, player);
    apply_config(&game);

    for (; oracle->step < STEPS; oracle->step++) {
        play_turn(&game);
        oracle_check(oracle);
        take_census(&game);
    }
    wind_down(&game);
    free(game.tickets);

    printf("%ld calls, %ld leases ended, %ld runs met; M2 on for %ld steps, a program for %ld\n",
           game.taken, game.endings, game.runs_met, game.steps_moving, game.steps_with_program);
    /* Or the rules would hold because nothing ever happened. */
    ck_assert(game.endings > 1000 && game.runs_met > 1000);
    ck_assert(game.steps_moving > STEPS / 10 && game.steps_with_program > 1000);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("model");
    tcase_add_test(suite_case(suite, "model"), the_rules_hold_through_a_million_random_steps);
    return suite;
}
