/*
 * Who gets which USB port: the policy of `port = auto`, `match` and `autodetect`. It is told what
 * is plugged in, and does no I/O.
 */
#pragma once

#include "core/hub.h"
#include "daemon/probe.h"
#include "port/usb.h"

/* What a scan saw. */
struct sighting {
    struct usb_ports ports;
    bool named[USB_MAX_PORTS]; /* a configured path leads to this port */
};

/* A controller that is plugged in. */
struct candidate {
    struct usb_port port;
    const struct driver *driver;
    struct identity identity;
    bool identified;
    bool named;
    bool probing;
    bool on_trial; /* given to a device that has not been seen online on it yet */
    usec_t seen_since, probe_at;
    const char *remark; /* the last thing that the log was told about it */
    TAILQ_ENTRY(candidate) entry;
};

struct finder {
    struct hub *hub;
    bool autodetect;
    TAILQ_HEAD(candidate_list, candidate) candidates;
    /* Answered by finder_probed(), but not before it has returned. */
    void (*probe)(struct finder *finder, const struct usb_port *port);
};

void finder_init(struct finder *finder, struct hub *hub,
                 void (*probe)(struct finder *finder, const struct usb_port *port));
void finder_finish(struct finder *finder);

/*
 * Starts probes, gives out ports, and adds and removes detected devices. The sighting must be
 * fresh, since a path soon leads elsewhere. True if nothing waits. Call hub_settle() after.
 */
bool finder_review(struct finder *finder, const struct sighting *sighting);
/* Review again after this. */
void finder_probed(struct finder *finder, const struct usb_port *port,
                   const struct identity *identity);

/* Between the files of the finder. */

/* Brings the candidates up to date. */
void candidates_update(struct finder *finder, const struct sighting *sighting);
/* The device that has this port, or NULL. */
const struct device *candidate_holder(const struct finder *finder,
                                      const struct candidate *candidate);
/* What tells the unit from all others: its serial number, else its name. */
const char *candidate_key(const struct candidate *candidate);
/* Whether this is its name or its serial number. */
bool candidate_is(const struct candidate *candidate, const char *text);
/* Why nobody can have the port just now, or NULL. */
const char *candidate_fault(const struct finder *finder, const struct candidate *candidate);
/* Warns, unless the last warning had the same `kind`, which is a string constant. */
void candidate_remark(struct candidate *candidate, const char *kind, const char *text);
/* Adds and removes detected devices. */
void autodetect_review(struct finder *finder);
