/* A set of one device's channels, by index. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { CHANNEL_SET_WORDS = 5, MAX_CHANNELS = 64 * CHANNEL_SET_WORDS };

struct channel_set {
    uint64_t words[CHANNEL_SET_WORDS];
};

static inline void channels_add(struct channel_set *set, int index)
{
    set->words[index / 64] |= UINT64_C(1) << index % 64;
}

static inline void channels_remove(struct channel_set *set, int index)
{
    set->words[index / 64] &= ~(UINT64_C(1) << index % 64);
}

static inline bool channels_have(const struct channel_set *set, int index)
{
    return set->words[index / 64] >> index % 64 & 1;
}

static inline void channels_add_all(struct channel_set *set, const struct channel_set *other)
{
    for (int i = 0; i < CHANNEL_SET_WORDS; i++)
        set->words[i] |= other->words[i];
}

static inline void channels_remove_all(struct channel_set *set, const struct channel_set *other)
{
    for (int i = 0; i < CHANNEL_SET_WORDS; i++)
        set->words[i] &= ~other->words[i];
}

static inline void channels_keep_only(struct channel_set *set, const struct channel_set *other)
{
    for (int i = 0; i < CHANNEL_SET_WORDS; i++)
        set->words[i] &= other->words[i];
}

static inline bool channels_overlap(const struct channel_set *a, const struct channel_set *b)
{
    uint64_t common = 0;
    for (int i = 0; i < CHANNEL_SET_WORDS; i++)
        common |= a->words[i] & b->words[i];
    return common != 0;
}

static inline bool channels_empty(const struct channel_set *set)
{
    return !channels_overlap(set, set);
}

/* The lowest member that is at least `from`, or -1. */
static inline int channels_next(const struct channel_set *set, int from)
{
    for (int word = from / 64; word < CHANNEL_SET_WORDS; word++, from = 0) {
        uint64_t rest = set->words[word] & UINT64_MAX << from % 64;
        if (rest)
            return word * 64 + __builtin_ctzll(rest);
    }
    return -1;
}

/* Declares `index`. The body may remove members. */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define CHANNELS_FOREACH(index, set)                                                               \
    for (int index = channels_next(set, 0); index >= 0; index = channels_next(set, index + 1))
/* NOLINTEND(bugprone-macro-parentheses) */
