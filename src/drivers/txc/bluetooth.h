/* Bluetooth links between controllers: what is known of them, and the jobs that change them. */
#pragma once

#include "drivers/job.h"
#include "drivers/txc/wire.h"

enum { BT_MAX_FOUND = 32 };

/* In the replies to all commands but a scan. */
enum bt_status {
    BT_SUCCESS = 0,
    BT_NO_CONNECTION = 7,
    BT_DISCONNECTING = 8,
    BT_RECEIVING_ALREADY = 10,
    BT_INCOMING = 11,
    BT_REMOTE_DISCONNECT = 12,
    BT_MESSAGE = 13,
};

struct bt_channel {
    struct x1_bt_channel now;
    char address[TXC_ADDRESS_TEXT_SIZE]; /* of the other side, if it was we who named it */
};

struct bt_found {
    char address[TXC_ADDRESS_TEXT_SIZE];
    char name[TXC_NAME_SIZE];
};

struct bt_job {
    struct job job;
    enum x1_code code; /* of its present command; X1_STATE for the status */
    int channel;       /* from 1; 0 for a scan, or for the status of all */
    bool sent, scanning;
    usec_t patience, due;
    size_t size; /* of the address or the message; of a scan, how many it has found */
    union {
        uint8_t bytes[TXC_BT_MAX_MESSAGE];
        struct bt_channel channels[TXC_BT_CHANNELS];
        struct bt_found found[BT_MAX_FOUND];
    };
};

struct bluetooth {
    struct bt_channel channels[TXC_BT_CHANNELS];
    usec_t receive_due[TXC_BT_CHANNELS];      /* the next `receiving on`, at the earliest */
    struct bt_job *jobs[1 + TXC_BT_CHANNELS]; /* under way, by `channel` */
    bool surveyed;                            /* the state has come since a job last asked for it */
    bool in_use;                              /* any channel is more than idle */
};

const char *bt_state_name(enum x1_bt_state state);
