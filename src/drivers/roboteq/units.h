/* The models, and what the bytes of their readings mean. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* In the order of the `model` option's choices. */
enum rq_model { RQ_UNKNOWN_MODEL, RQ_AX500, RQ_AX1500, RQ_AX2550, RQ_AX2850, RQ_AX3500 };

/* Bits of the model register. */
enum { RQ_HAS_ENCODER_MODULE = 1 << 5, RQ_DETECTS_SHORT_CIRCUITS = 1 << 6 };

enum { RQ_FAULT_NAMES_SIZE = 128 };

/* The AX2850 calls itself an AX2550. */
enum rq_model rq_model_from_register(int value);
const char *rq_model_name(enum rq_model model);

int rq_signed(int byte);
int rq_supply_millivolts(int byte);
int rq_internal_millivolts(int byte);
int rq_analog_millivolts(int byte);
int rq_celsius(int byte);
/* VALUE_UNKNOWN for an unknown model: the scale differs eightfold between them. */
int64_t rq_milliamps(enum rq_model model, int byte);
int rq_counts_per_second(int byte, int time_base);
/* "overheating, undervoltage", or "none". */
void rq_fault_names(char *out, size_t size, int faults);
