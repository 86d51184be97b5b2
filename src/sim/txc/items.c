/* The requests that carry one item for each area: an area id and a body of a fixed size. */
#include <string.h>

#include "base/bytes.h"
#include "base/memory.h"
#include "base/text.h"
#include "sim/txc/state.h"

enum { ID_SIZE = 4 };
enum {
    INFO_ADDRESS = 17,
    INFO_TRANSFER_AREAS = 36,
    INFO_PROGRAM_AREA = 40,
    INFO_PROGRAM_SIZE = 44,
    INFO_HARDWARE = 48,
    INFO_FIRMWARE = 52,
    INFO_AREA_VERSION = 56,
};
enum { STATE_RADIO = 8, STATE_EXTENSIONS_2009 = 12, ROBOLIB_VERSION = 6 };

struct item {
    struct txsim *tx;
    struct txsim_area *area;
    const uint8_t *request;
    uint8_t *reply; /* filled with padding */
};

static void exchange(const struct item *item)
{
    txsim_area_exchange(item->area, item->request, item->reply, unit_now(item->tx->unit));
}

static void configure(const struct item *item)
{
    txsim_area_configure(item->area, item->request, unit_now(item->tx->unit));
}

static void info(const struct item *item)
{
    const uint8_t firmware[] = {0, ROBOLIB_VERSION, 1, (uint8_t)item->tx->options.firmware_minor};
    memcpy(item->reply, item->area->name, strlen(item->area->name) + 1);
    memcpy(item->reply + INFO_ADDRESS, item->area->address, strlen(item->area->address) + 1);
    put_le32(item->reply + INFO_TRANSFER_AREAS, 0x20000204);
    put_le32(item->reply + INFO_PROGRAM_AREA, 0x30700000);
    put_le32(item->reply + INFO_PROGRAM_SIZE, 0x000d0000);
    put_le32(item->reply + INFO_HARDWARE, 'C');
    memcpy(item->reply + INFO_FIRMWARE, firmware, sizeof firmware);
    put_le32(item->reply + INFO_AREA_VERSION, 0x08010101);
}

static void list_extensions(const struct item *item, uint8_t *out)
{
    for (int i = 0; i < TXSIM_EXTENSIONS; i++)
        out[i] = item->area == item->tx->areas && item->tx->areas[1 + i].online;
}

static void state(const struct item *item)
{
    list_extensions(item, item->reply);
    memset(item->reply + STATE_RADIO, 0, 2 * TXSIM_CHANNELS);
    if (item->area == item->tx->areas)
        txsim_radio_report(item->tx, item->reply + STATE_RADIO);
}

static void state_2009(const struct item *item)
{
    list_extensions(item, item->reply + STATE_EXTENSIONS_2009);
}

static void display(const struct item *item)
{
    struct txsim_area *area = item->area;
    if (item->request[0] != area->message_id || item->tx->options.shows_repeated_id)
        text_copy(area->display, sizeof area->display, (const char *)item->request + 1);
    area->message_id = item->request[0];
}

static void set_name(const struct item *item)
{
    struct txsim_area *area = item->area;
    int64_t when = item->tx->options.rename;
    if (when == TXSIM_RENAME_UNTIL_RESET && !area->name_after_reset[0])
        memcpy(area->name_after_reset, area->name, TXSIM_NAME_SIZE);
    text_copy(when == TXSIM_RENAME_AFTER_RESET ? area->name_after_reset : area->name,
              TXSIM_NAME_SIZE, (const char *)item->request);
}

struct layout {
    enum txsim_code code;
    size_t request_size, reply_size;
    void (*serve)(const struct item *item);
};

static const struct layout *find_layout(const struct txsim *tx, uint32_t code)
{
    static const struct layout compact[] = {
        {TXSIM_IO, 44, 48, exchange},     {TXSIM_CONFIGURE, 48, 0, configure},
        {TXSIM_INFO, 0, 64, info},        {TXSIM_STATE, 0, 24, state},
        {TXSIM_DISPLAY, 100, 0, display}, {TXSIM_RENAME, 20, 0, set_name},
    };
    /* Of the first two only the sizes are known, so they are answered and have no effect. */
    static const struct layout of_2009[] = {
        {TXSIM_IO, 36, 44}, {TXSIM_CONFIGURE, 88, 0}, {TXSIM_STATE, 0, 36, state_2009}};
    for (size_t i = 0; tx->options.layout == TXSIM_2009 && i < COUNT_OF(of_2009); i++) {
        if (of_2009[i].code == code)
            return &of_2009[i];
    }
    for (size_t i = 0; i < COUNT_OF(compact); i++) {
        if (compact[i].code == code)
            return &compact[i];
    }
    return NULL;
}

/* Adds the answer to one item to `reply`, whose payload is `payload`. False if it is offline. */
static bool serve_item(struct txsim *tx, const struct layout *layout, const uint8_t *request,
                       struct txsim_frame *reply, uint8_t *payload)
{
    uint32_t id = get_le32(request);
    bool online = id < TXSIM_AREAS && tx->areas[id].online;
    if (!online && tx->options.offline_reply != TXSIM_OFFLINE_ZEROS)
        return false;
    uint8_t *body = payload + reply->size + ID_SIZE;
    put_le32(body - ID_SIZE, id);
    memset(body, online ? (int)tx->options.padding : 0, layout->reply_size);
    if (online && layout->serve)
        layout->serve(&(struct item){tx, &tx->areas[id], request + ID_SIZE, body});
    reply->size += ID_SIZE + layout->reply_size;
    reply->count++;
    return online;
}

bool txsim_items_request(struct txsim *tx, const struct txsim_frame *request)
{
    const struct layout *layout = find_layout(tx, request->code);
    tx->exchanges += request->code == TXSIM_IO;
    tx->configurations += request->code == TXSIM_CONFIGURE;
    if (!layout || request->count > TXSIM_AREAS ||
        request->size != request->count * (ID_SIZE + layout->request_size))
        return false;
    uint8_t payload[TXSIM_PAYLOAD_MAX];
    struct txsim_frame reply = {.tid = request->tid, .code = request->code, .payload = payload};
    bool all_online = true;
    for (size_t at = 0; at < request->size; at += ID_SIZE + layout->request_size)
        all_online &= serve_item(tx, layout, request->payload + at, &reply, payload);
    if (all_online || tx->options.offline_reply != TXSIM_OFFLINE_SILENT)
        txsim_reply(tx, reply);
    return true;
}
