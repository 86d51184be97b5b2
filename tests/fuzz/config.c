/* The configuration, as a file and as --device: what --check prints must read back as itself. */
#include "daemon/config.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "fuzz/fuzz.h"

/* The caller frees it. */
static char *printed(const struct config *config)
{
    char *text;
    size_t size;
    FILE *stream = must(open_memstream(&text, &size));
    config_print(config, stream);
    fclose(stream);
    return text;
}

static void check_reads_back(const struct config *config)
{
    struct sections sections = {0};
    struct config again = {0};
    struct error error;
    char *text = printed(config);
    REQUIRE(sections_read_text(&sections, "output", text, strlen(text), &error) &&
                config_read(&again, &sections, &error),
            "%s\n%s", error.message, text);
    char *text_again = printed(&again);
    REQUIRE(strcmp(text, text_again) == 0, "this:\n%s\nreads back as:\n%s", text, text_again);
    for (size_t i = 0; i < config->hub.device_count; i++)
        REQUIRE(device_config_equal(&config->hub.devices[i], &again.hub.devices[i]),
                "a setting of %s is lost in:\n%s", config->hub.devices[i].name, text);
    for (char *rest = text, *line; (line = strsep(&rest, "\n"));)
        REQUIRE(text_is_plain(line), "this line is not plain: %s", line);
    free(text);
    free(text_again);
    config_finish(&again);
    sections_finish(&sections);
}

static void check_outcome(struct sections *sections, bool read, struct error *error)
{
    struct config config = {0};
    if (read && config_read(&config, sections, error))
        check_reads_back(&config);
    else
        REQUIRE(error->kind == ERROR_INVALID && text_is_plain(error->message) && error->message[0],
                "this is no plain error: %s", error->message);
    config_finish(&config);
    sections_finish(sections);
}

void fuzz_config(struct input *input)
{
    struct sections sections = {0};
    struct error error = {0};
    const char *text = (const char *)input->bytes;
    check_outcome(&sections, sections_read_text(&sections, "file", text, input->size, &error),
                  &error);
    char *option = must(strndup(text, input->size));
    error = (struct error){0};
    check_outcome(&sections, sections_read_device_option(&sections, option, &error), &error);
    free(option);
}
