/* A ring of records that keep their buffers, so that a full one allocates no more. */
#include "sim/history.h"

#include <stdlib.h>

#include "base/memory.h"

enum { FIRST_CAPACITY = 16, FIRST_ROOM = 80 }; /* a TX Controller's exchange fits at once */

void history_finish(struct history *history)
{
    for (size_t i = 0; i < history->count; i++)
        free(history->records[i].bytes);
    free(history->records);
}

struct record *history_add(struct history *history, size_t limit)
{
    /* A ring that has begun to turn grows again only when it is back at its start. */
    if (history->count >= limit || history->head > 0) {
        struct record *oldest = &history->records[history->head];
        history->forgotten = oldest->seq;
        history->head = (history->head + 1) % history->count;
        return oldest;
    }
    if (history->count == history->capacity) {
        history->capacity = history->capacity ? 2 * history->capacity : FIRST_CAPACITY;
        history->records =
            must_resize(history->records, history->capacity, sizeof *history->records);
    }
    history->records[history->count] = (struct record){0};
    return &history->records[history->count++];
}

const struct record *history_at(const struct history *history, size_t place)
{
    return &history->records[(history->head + place) % history->count];
}

void record_append(struct record *record, uint8_t byte)
{
    if (record->size == record->room) {
        record->room = record->room ? 2 * record->room : FIRST_ROOM;
        record->bytes = must_resize(record->bytes, record->room, 1);
    }
    record->bytes[record->size++] = byte;
}
