/* ftcli doctor: what it has found so far, and its look at the machine's ports. */
#pragma once

#include <sys/types.h>

#include "cli/cli.h"

enum verdict { VERDICT_OK, VERDICT_NOTE, VERDICT_PROBLEM };

struct doctor {
    struct cli *cli;
    json_t *findings;
    json_t *examined; /* the real paths of the ports that it has looked at, as keys */
    int problems;
    bool daemon_answers;
};

/* Unless all is well, the text names the cause and the cure. */
void doctor_find(struct doctor *doctor, enum verdict verdict, const char *subject,
                 const char *format, ...) PRINTF_LIKE(4, 5);

/* None of these opens a port. */
void doctor_examine_port(struct doctor *doctor, const char *subject, const char *path, bool online);
/* Call it last: it looks at the controllers that no device has accounted for. */
void doctor_examine_usb(struct doctor *doctor);
/* Has ftd check the file, or its usual one for NULL, and looks at the ports that it names. */
void doctor_examine_config(struct doctor *doctor, const char *file);
/* Whether the user database has the user in the group, whatever any session has. */
bool user_is_in_group(uid_t user, gid_t group);
