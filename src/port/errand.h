/*
 * Work that may block, each piece on a thread of its own so that one stuck port delays no other.
 * On USB, even open() and close() can take seconds.
 */
#pragma once

#include <event2/event.h>
#include <stdbool.h>

struct errands;

/* Embed it. Between errand_start() and `done`, only `work` may touch the struct around it. */
struct errand {
    void (*work)(struct errand *errand); /* on its thread */
    void (*done)(struct errand *errand); /* on the loop */
    int report_to;
};

/* NULL with errno if there are no descriptors. */
struct errands *errands_create(struct event_base *base);
/* Errands still out are left to the end of the process. */
void errands_destroy(struct errands *errands);
void errand_start(struct errands *errands, struct errand *errand);
