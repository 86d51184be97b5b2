/* The whole state of a simulated TX Controller, and what its parts ask of each other. */
#pragma once

#include <stdio.h>

#include "sim/model.h"
#include "sim/txc/area.h"
#include "sim/txc/disk.h"
#include "sim/txc/frame.h"
#include "sim/txc/sensors.h"

enum {
    TXSIM_EXTENSIONS = 8,
    TXSIM_AREAS = 1 + TXSIM_EXTENSIONS,
    TXSIM_CHANNELS = 8,
    TXSIM_MESSAGE_SIZE = 16,
    TXSIM_NOTICES = 64,
    TXSIM_LINE_MAX = 255,
    TXSIM_BLOCK_MAX = 3 + 1024 + 2,
    TXSIM_DISK_MAX = 16 << 20,
};

struct txsim_i2c {
    struct txsim_ds1631 thermometer;
    struct txsim_tpa81 thermopile;
    int64_t requests, eeprom_accesses, overlaps, flags;
    bool busy;
    usec_t due; /* of the reply below */
    uint32_t code;
    uint8_t reply[4];
};

enum txsim_link { TXSIM_IDLE, TXSIM_CONNECTING, TXSIM_CONNECTED };

struct txsim_channel {
    enum txsim_link link;
    bool listening, receiving, incoming;
    char remote[TXSIM_ADDRESS_TEXT_SIZE]; /* whom it calls or listens for */
    int remote_channel;
    usec_t due; /* of the outcome, while connecting */
};

/* A frame about a channel, which waits to be sent to the host. */
struct txsim_notice {
    usec_t due;
    enum txsim_code code;
    uint16_t channel, status, size;
    uint8_t message[TXSIM_MESSAGE_SIZE];
};

struct txsim_radio {
    struct txsim_channel channels[TXSIM_CHANNELS];
    struct txsim_notice notices[TXSIM_NOTICES];
    int notice_count;
    int64_t links, hurried, messages;
    int64_t hurried_in_a_row;
    usec_t calm_from; /* a frame before this comes too soon for the links */
    usec_t busy_until;
    usec_t scan_next, scan_end;
    int scan_found;
};

enum txsim_program { TXSIM_NO_PROGRAM, TXSIM_LOADED, TXSIM_RUNNING };

struct txsim_shell {
    char line[TXSIM_LINE_MAX + 1];
    size_t length;
    json_t *executed, *rejected;
    int64_t program, program_starts, auto_sync, erased;
    int64_t unflushed[TXSIM_DISKS];
    char program_path[TXSIM_LINE_MAX + 1];
    usec_t may_run_at, program_ends_at;
    usec_t delay; /* of the next output, while the flash is written */
};

enum txsim_transfer { TXSIM_NO_TRANSFER, TXSIM_STARTING, TXSIM_RECEIVING, TXSIM_CANCELLED };

struct txsim_xmodem {
    int64_t phase, blocks, naks;
    struct txsim_path path;
    uint8_t *data;
    size_t size, received;
    uint8_t block[TXSIM_BLOCK_MAX];
    size_t filled;
    int64_t naks_left;
    bool saw_cancel;
    usec_t start_at;
};

struct txsim {
    struct unit *unit;
    struct txsim_options options;
    int64_t plugged[TXSIM_EXTENSIONS];
    struct txsim_area areas[TXSIM_AREAS];
    bool has_run, dead;

    uint8_t input[TXSIM_FRAME_MAX];
    size_t input_size;
    usec_t last_byte_at, last_frame_at;
    int64_t online, sid;
    int64_t frames, exchanges, configurations, bad_frames;

    struct txsim_i2c i2c;
    struct txsim_radio radio;
    struct txsim_disk disks[TXSIM_DISKS];
    struct txsim_shell shell;
    struct txsim_xmodem xmodem;
};

/* Each advance function returns its next deadline. Each request function is false, and has done
 * nothing, if the request is malformed. */

/* session.c: from bytes to frames, and between online and local operation. */
void txsim_receive(struct txsim *tx, uint8_t byte);
usec_t txsim_session_advance(struct txsim *tx);
void txsim_session_end(struct txsim *tx);
void txsim_outputs_off(struct txsim *tx);
/* Sends `reply`, whose code is still that of the request, with the current session id. */
void txsim_reply(struct txsim *tx, struct txsim_frame reply);
/* The same for Bluetooth and I2C, which are no part of the transaction sequence. */
void txsim_side_reply(struct txsim *tx, enum txsim_code code, const uint8_t *payload, size_t size);

/* items.c: the requests that carry one item for each area. */
bool txsim_items_request(struct txsim *tx, const struct txsim_frame *request);

/* i2c.c */
bool txsim_i2c_request(struct txsim *tx, const struct txsim_frame *request);
usec_t txsim_i2c_advance(struct txsim *tx);

/* radio.c */
bool txsim_radio_request(struct txsim *tx, const struct txsim_frame *request);
usec_t txsim_radio_advance(struct txsim *tx);
/* To be told of every frame from the host: too many break the links. */
void txsim_radio_disturb(struct txsim *tx);
/* Ends every link and forgets all else. */
void txsim_radio_reset(struct txsim *tx);
/* Writes the sixteen bytes that a state reply has on the channels. */
void txsim_radio_report(const struct txsim *tx, uint8_t *out);

/* scan.c */
void txsim_scan_start(struct txsim *tx);
void txsim_scan_cancel(struct txsim *tx);
usec_t txsim_scan_advance(struct txsim *tx);

/* shell.c and commands.c */
void txsim_shell_receive(struct txsim *tx, uint8_t byte);
void txsim_shell_send(struct txsim *tx, const void *bytes, size_t size);
/* Runs a command line of `count` words and prints to `out`. False if there is no such command. */
bool txsim_command_run(struct txsim *tx, int count, char **words, FILE *out);

/* Notes a change to a disk, which delays what is sent next. */
void txsim_disk_changed(struct txsim *tx, const struct txsim_disk *disk);

/* program.c */
bool txsim_program_load(struct txsim *tx, const struct txsim_path *path);
void txsim_program_run(struct txsim *tx);
void txsim_program_stop(struct txsim *tx);
usec_t txsim_program_advance(struct txsim *tx);

/* xmodem.c */
void txsim_xmodem_start(struct txsim *tx, const struct txsim_path *path, size_t size);
/* False if the byte is no part of a transfer. */
bool txsim_xmodem_receive(struct txsim *tx, uint8_t byte);
usec_t txsim_xmodem_advance(struct txsim *tx);
void txsim_xmodem_end(struct txsim *tx);

/* properties.c and methods.c */
extern const struct property txsim_properties[];
extern const struct model_method txsim_methods[];
