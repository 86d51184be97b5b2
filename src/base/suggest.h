/* Finds the valid name nearest to a misspelt one. */
#pragma once

enum { SUGGEST_NAME_SIZE = 48 };

/* Start with `{.typed = name}`, offer every valid name, then ask for the hint. */
struct suggestion {
    const char *typed;
    int distance;
    char nearest[SUGGEST_NAME_SIZE];
    char hint[SUGGEST_NAME_SIZE + 20];
};

void suggestion_offer(struct suggestion *suggestion, const char *valid);
/* " (did you mean NAME?)", or "" if nothing came near. It lives in `suggestion`. */
const char *suggestion_hint(struct suggestion *suggestion);
