/* A configuration file's text as sections of settings. What they mean is not decided here. */
#pragma once

#include "core/keys.h"

struct section {
    const char *source; /* the file, or the option that stands for one */
    int line;           /* 0 for an option */
    char *kind, *name;  /* of [kind name]; the name may be empty */
    struct setting *settings;
    size_t count;
};

struct sections {
    struct section *items;
    size_t count;
};

/* Each adds to `sections`, and keeps a pointer to `source`. Errors begin "FILE:LINE: ". */
bool sections_read_file(struct sections *sections, const char *source, struct error *error);
bool sections_read_text(struct sections *sections, const char *source, const char *text,
                        size_t size, struct error *error);
/* NAME=DRIVER:PORT[,KEY=VALUE...] */
bool sections_read_device_option(struct sections *sections, const char *text, struct error *error);
void sections_finish(struct sections *sections);

/* Puts the place before an error's message, and is false. `setting` may be NULL. */
bool section_blame(const struct section *section, const struct setting *setting,
                   struct error *error);
