/* Errands are the short requests that clients add to the cycle: a text, a name, an I2C transfer. */
#include <string.h>

#include "base/bytes.h"
#include "base/text.h"
#include "drivers/txc/state.h"

#define I2C_PATIENCE SEC(1)
/* An I2C reply has nothing to match it by, so a late one would pass for that of the next request.
 */
#define I2C_QUARANTINE SEC(2)

enum { I2C_REPLY_SIZE = 4, I2C_AT_STATUS = 2 };

static bool is_i2c(const struct txc_errand *errand)
{
    return errand->code >= X1_I2C_READ;
}

static void finish(struct txc *txc)
{
    struct job *job = &txc->errand->job;
    txc->errand = NULL;
    job_finish(txc->link, job);
}

/* The controller may ignore the id that it saw last, even if that was on another connection. */
static uint8_t next_display_id(struct txc *txc)
{
    if (txc->display_id == 0)
        txc->display_id = (uint8_t)(txc->link->now / MSEC(1));
    return txc->display_id = txc->display_id % UINT8_MAX + 1;
}

static void start(struct txc *txc, struct txc_errand *errand)
{
    txc->errand = errand;
    errand->job.started = true;
    errand->due = txc_job_deadline(txc, I2C_QUARANTINE);
    if (errand->code == X1_DISPLAY)
        errand->display_id = next_display_id(txc);
}

static void time_out(struct txc *txc, struct txc_errand *errand)
{
    if (is_i2c(errand) && errand->sent) {
        txc->i2c_free_at = txc->link->now + I2C_QUARANTINE;
        error_set(&errand->job.error, ERROR_TIMEOUT,
                  "The I2C transfer got no answer. It may have taken place, and is not repeated: "
                  "check the wiring, and that the firmware is 1.30");
    } else {
        error_set(&errand->job.error, ERROR_TIMEOUT, "%s did not answer in time: check the cable",
                  txc->link->name);
    }
}

static void note_name(const struct link *link, struct txc_errand *errand)
{
    for (size_t i = 0; i < link->info_count; i++) {
        if (link->info[i].unit == errand->unit && strcmp(link->info[i].key, "name") == 0)
            text_copy(errand->text, sizeof errand->text, link->info[i].text);
    }
}

usec_t txc_errand_advance(struct txc *txc, struct txc_errand *errand)
{
    if (!txc->errand)
        start(txc, errand);
    if (txc->errand != errand)
        return NEVER;
    const struct txc_unit *unit = &txc->units[errand->unit];
    if (unit->phase != UNIT_READY)
        error_set(&errand->job.error, ERROR_OFFLINE,
                  "Extension %d of %s is not online: check its cable, power and number",
                  errand->unit, txc->link->name);
    else if (errand->code == X1_INFO && !unit->lacks_info)
        note_name(txc->link, errand);
    else if (txc->link->now >= errand->due)
        time_out(txc, errand);
    else
        return errand->due;
    finish(txc);
    return NEVER;
}

bool txc_send_errand(struct txc *txc)
{
    struct txc_errand *errand = txc->errand;
    if (!errand || errand->sent || (is_i2c(errand) && txc->link->now < txc->i2c_free_at))
        return false;
    struct x1_request request;
    x1_begin(&request, errand->code);
    if (errand->code == X1_DISPLAY) {
        x1_add_display(&request, errand->unit, errand->display_id, errand->text);
    } else if (errand->code == X1_RENAME) {
        x1_add_name(&request, errand->unit, errand->text);
    } else {
        x1_add_i2c(&request, &errand->i2c);
        errand->due = txc->link->now + I2C_PATIENCE + txc->link->settings.timeout;
    }
    errand->sent = true;
    txc_send(txc, &request);
    return true;
}

static bool is_awaited(const struct txc *txc, uint32_t code)
{
    return txc->errand && txc->errand->sent && txc->errand->code == code;
}

void txc_errand_missed(struct txc *txc, enum x1_code code, bool tries_left)
{
    struct txc_errand *errand = txc->errand;
    if (!is_awaited(txc, code))
        return;
    if (code == X1_INFO) {
        /* The cycle does the asking, and forgets `lacks_info` when it gives up. */
        if (!tries_left && txc->request.unit == errand->unit)
            error_set(&errand->job.error, ERROR_TIMEOUT,
                      "%s took the name, but did not answer when asked for it: check the cable",
                      txc->link->name);
        return;
    }
    errand->sent = false;
    if (!tries_left)
        errand->due = txc->link->now;
}

bool txc_take_errand_receipt(struct txc *txc, const struct x1_frame *frame)
{
    struct txc_errand *errand = txc->errand;
    if (!is_awaited(txc, frame->code - X1_REPLY))
        return true;
    if (!x1_has_areas(frame, 0) || !x1_find_area(frame, errand->unit, 0))
        return false;
    if (errand->code == X1_DISPLAY) {
        finish(txc);
        return true;
    }
    /* Whether the name has taken effect shows only in the info. */
    errand->code = X1_INFO;
    txc->units[errand->unit].lacks_info = true;
    return true;
}

void txc_take_i2c(struct txc *txc, const struct x1_frame *frame)
{
    struct txc_errand *errand = txc->errand;
    if (frame->size < I2C_REPLY_SIZE)
        return;
    txc->i2c_free_at = 0;
    if (!is_awaited(txc, frame->code - X1_REPLY))
        return;
    errand->i2c.value = get_le16(frame->payload) & (errand->i2c.bits == 8 ? UINT8_MAX : UINT16_MAX);
    if (get_le16(frame->payload + I2C_AT_STATUS) != 0)
        error_set(&errand->job.error, ERROR_DEVICE,
                  "The I2C %s at address 0x%02x failed: check the address and the wiring",
                  errand->code == X1_I2C_READ ? "read" : "write", errand->i2c.address);
    finish(txc);
}
