#include "base/suggest.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "base/text.h"

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Edit distance in which a swap of two neighbours counts as one slip. */
static int slips_between(const char *a, int a_length, const char *b, int b_length)
{
    uint8_t cost[SUGGEST_NAME_SIZE][SUGGEST_NAME_SIZE] = {0};
    for (int i = 0; i <= a_length; i++) {
        for (int j = 0; j <= b_length; j++) {
            int best = i + j;
            if (i && j) {
                best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
                best = MIN(best, cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            }
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                best = MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = (uint8_t)best;
        }
    }
    return cost[a_length][b_length];
}

void suggestion_offer(struct suggestion *suggestion, const char *valid)
{
    int typed_length = (int)strnlen(suggestion->typed, SUGGEST_NAME_SIZE);
    int valid_length = (int)strnlen(valid, SUGGEST_NAME_SIZE);
    int longest = MAX(typed_length, valid_length);
    int allowed = suggestion->nearest[0] ? suggestion->distance - 1 : longest / 2;
    if (longest >= SUGGEST_NAME_SIZE || abs(typed_length - valid_length) > allowed)
        return;
    int distance = slips_between(suggestion->typed, typed_length, valid, valid_length);
    if (distance <= allowed) {
        suggestion->distance = distance;
        text_copy(suggestion->nearest, sizeof suggestion->nearest, valid);
    }
}

const char *suggestion_hint(struct suggestion *suggestion)
{
    if (!suggestion->nearest[0])
        return "";
    text_format(suggestion->hint, sizeof suggestion->hint, " (did you mean %s?)",
                suggestion->nearest);
    return suggestion->hint;
}
