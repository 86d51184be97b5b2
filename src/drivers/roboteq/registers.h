/* The controller's parameters, and the registers of its encoder module that are safe to touch. */
#pragma once

#include "drivers/roboteq/state.h"

enum rq_register_flags {
    RQ_FLASH = 1 << 0,
    RQ_READ_ONLY = 1 << 1,
    RQ_DISPUTED = 1 << 2,  /* the manual gives its address two meanings */
    RQ_SETS_MODE = 1 << 3, /* it changes what a motor command means */
};

/* What is known of the unit when a value is put into words. */
struct rq_decoding {
    int value;
    enum rq_model model;
    char text[160];
};

struct rq_register {
    int address;
    const char *name;
    unsigned flags;
    int max;
    /* Optional. False for a value that the manual gives no meaning. */
    bool (*decode)(struct rq_decoding *decoding);
    char query; /* if not 0, it is read by this query, as the manual misprints addresses here */
    int line;   /* of that query's reply */
    int min;
};

enum { RQ_MAX_REGISTERS = 48 };

/* A list that ends with one that has no name. */
const struct rq_register *rq_registers(enum rq_space space);
/* Fills in the text. False for a value that has no meaning. */
bool rq_decode(const struct rq_register *entry, struct rq_decoding *decoding);
