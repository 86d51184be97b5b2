/* The methods for messages between controllers. */
#include <ctype.h>
#include <string.h>

#include "drivers/txc/methods.h"
#include "drivers/txc/state.h"

#define COMMAND_PATIENCE SEC(2)
#define CONNECT_PATIENCE SEC(20)

enum { SCAN_TIMEOUT_MS = 45000 };

static struct bt_job *create_job(const struct method_call *call, enum x1_code code, usec_t patience)
{
    struct bt_job *job = job_create(sizeof *job, TXC_JOB_BLUETOOTH, 0);
    job->code = code;
    job->channel = (int)param_integer(call->params, "channel", 0);
    job->patience = patience;
    return job;
}

static struct job *create_job_with_bytes(const struct method_call *call, enum x1_code code,
                                         const void *bytes, size_t size)
{
    struct bt_job *job =
        create_job(call, code, code == X1_BT_CONNECT ? CONNECT_PATIENCE : COMMAND_PATIENCE);
    memcpy(job->bytes, bytes, size);
    job->size = size;
    return &job->job;
}

/* Reads exactly `size` bytes of two digits each, with `gap` between them. */
static bool read_hex(const char *text, const char *gap, uint8_t *bytes, size_t size)
{
    size_t stride = 2 + strlen(gap);
    if (strlen(text) != size * stride - strlen(gap))
        return false;
    for (size_t i = 0; i < size; i++, text += stride) {
        const char digits[] = {text[0], text[1], '\0'};
        if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]) ||
            (i + 1 < size && strncmp(text + 2, gap, strlen(gap)) != 0))
            return false;
        bytes[i] = (uint8_t)strtoul(digits, NULL, 16);
    }
    return true;
}

static struct job *prepare_with_address(const struct method_call *call, enum x1_code code,
                                        struct error *error)
{
    const char *text = param_text(call->params, "address", "");
    uint8_t address[TXC_BT_ADDRESS_SIZE];
    if (read_hex(text, ":", address, sizeof address))
        return create_job_with_bytes(call, code, address, sizeof address);
    error_set(error, ERROR_INVALID,
              "\"%.48s\" is not a Bluetooth address: write it as 00:13:7B:53:10:E7", text);
    return NULL;
}

struct job *txc_prepare_scan(const struct method_call *call, struct error *error)
{
    (void)error;
    usec_t patience = MSEC(param_integer(call->params, "timeout_ms", SCAN_TIMEOUT_MS));
    struct bt_job *job = create_job(call, X1_BT_SCAN, patience);
    job->job.flags = JOB_ENDS_WITH_CLIENT;
    return &job->job;
}

struct job *txc_prepare_connect(const struct method_call *call, struct error *error)
{
    return prepare_with_address(call, X1_BT_CONNECT, error);
}

struct job *txc_prepare_listen(const struct method_call *call, struct error *error)
{
    return prepare_with_address(call, X1_BT_LISTEN, error);
}

struct job *txc_prepare_disconnect(const struct method_call *call, struct error *error)
{
    (void)error;
    return &create_job(call, X1_BT_DISCONNECT, COMMAND_PATIENCE)->job;
}

struct job *txc_prepare_send(const struct method_call *call, struct error *error)
{
    const char *text = param_text(call->params, "text", NULL);
    const char *hex = param_text(call->params, "hex", NULL);
    uint8_t bytes[TXC_BT_MAX_MESSAGE];
    size_t size = text ? strlen(text) : hex ? (strlen(hex) + 1) / 2 : 0;
    if (!text == !hex)
        error_set(error, ERROR_INVALID, "Give the message either as text or as hex");
    else if (size < 1 || size > TXC_BT_MAX_MESSAGE)
        error_set(error, ERROR_INVALID,
                  "A message takes 1 to %d bytes, as a receiver keeps no more; this has %zu",
                  TXC_BT_MAX_MESSAGE, size);
    else if (text)
        return create_job_with_bytes(call, X1_BT_SEND, text, size);
    else if (read_hex(hex, "", bytes, size))
        return create_job_with_bytes(call, X1_BT_SEND, bytes, size);
    else
        error_set(error, ERROR_INVALID, "hex takes two digits a byte, such as 01ff");
    return NULL;
}

struct job *txc_prepare_status(const struct method_call *call, struct error *error)
{
    (void)error;
    return &create_job(call, X1_STATE, COMMAND_PATIENCE)->job;
}

json_t *txc_scan_result(const struct job *job)
{
    const struct bt_job *scan = (const struct bt_job *)job;
    json_t *devices = json_array();
    for (const struct bt_found *found = scan->found; found < scan->found + scan->size; found++)
        json_array_append_new(devices,
                              json_pack("{ssss}", "address", found->address, "name", found->name));
    return json_pack("{so}", "devices", devices);
}

json_t *txc_status_result(const struct job *job)
{
    const struct bt_job *status = (const struct bt_job *)job;
    json_t *channels = json_array();
    for (int number = 1; number <= TXC_BT_CHANNELS; number++) {
        const struct bt_channel *channel = &status->channels[number - 1];
        if (status->channel != 0 && status->channel != number)
            continue;
        json_array_append_new(channels,
                              json_pack("{sisssbsbsiss?}", "channel", number, "state",
                                        bt_state_name(channel->now.state), "listening",
                                        channel->now.listening, "receiving", channel->now.receiving,
                                        "quality", channel->now.quality, "address",
                                        channel->address[0] ? channel->address : NULL));
    }
    return json_pack("{so}", "channels", channels);
}
