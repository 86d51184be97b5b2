#include "drivers/txc/listing.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

/* Dots may separate thousands. Returns the end of the number. */
static const char *read_number(const char *text, int64_t *number)
{
    for (*number = 0; isdigit((unsigned char)*text) || *text == '.'; text++) {
        if (*text != '.' && *number <= INT32_MAX)
            *number = *number * 10 + (*text - '0');
    }
    return text;
}

/* The start of the last line before `end` that is not blank. */
static const char *line_before(const char *text, const char *end)
{
    while (end > text && isspace((unsigned char)end[-1]))
        end--;
    while (end > text && end[-1] != '\n')
        end--;
    return end;
}

/* The line may give the size of the disk too: take the first number of the clause on free space. */
static bool read_free_space(const char *line, int64_t *free)
{
    const char *clause = strcasestr(line, "free");
    if (!clause)
        return false;
    while (clause > line && clause[-1] != ',')
        clause--;
    const char *number = strpbrk(clause, "0123456789");
    if (number)
        read_number(number, free);
    return number != NULL;
}

bool listing_open(struct listing *listing, const char *text)
{
    const char *last = line_before(text, text + strlen(text));
    listing->next = text;
    listing->totals = line_before(text, last);
    return listing->totals < last && read_free_space(last, &listing->free);
}

bool listing_next(struct listing *listing, struct listed_file *file)
{
    while (listing->next < listing->totals) {
        const char *size = listing->next + strspn(listing->next, " \t");
        const char *end = strchr(size, '\n');
        listing->next = end + 1;
        const char *gap = read_number(size, &file->size);
        const char *name = gap + strspn(gap, " \t");
        while (end > name && isblank((unsigned char)end[-1]))
            end--;
        if (isdigit((unsigned char)*size) && name > gap && end > name) {
            text_clean(file->name, sizeof file->name, name, (size_t)(end - name));
            return true;
        }
    }
    return false;
}

int64_t listing_size_of(struct listing listing, const char *name)
{
    struct listed_file file;
    while (listing_next(&listing, &file)) {
        if (strcasecmp(file.name, name) == 0)
            return file.size;
    }
    return -1;
}
