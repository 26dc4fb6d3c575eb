#include "base/paths.h"
#include "base/warning.h"
#include "experiments/modules/texts.h"
#include "tools/cli/command.h"

#include <string.h>
#include <strings.h>

struct module_settings {
    const char *file;
};

static const struct option_row rows[] = {
    {"output", OPTION_TEXT, offsetof(struct module_settings, file), "FILE",
     .help = "the new file, which must not exist; - is standard output", .initial = "-",
     .letter = 'o'},
    {0}};
static const struct option_group own_group = {"Module", rows};

static const struct module_start {
    const char *kind, *text, *parameter;
} starts[] = {{"prefetcher", "prefetcher.c", "l2.prefetcher"},
              {"replacement", "replacement.c", "l2.replacement"},
              {"predictor", "predictor.c", "branch.predictor"},
              {"header", "varisim_module.h", NULL},
              {0}};

/* Its comments show commands, which then name the new file. */
static void put_text(FILE *stream, const char *name, const char *file) {
    static const char placeholder[] = "THIS_FILE.c";
    const struct module_text *found = module_texts;
    while (strcmp(found->name, name) != 0) found++;
    const char *text = found->text, *slash = strrchr(file, '/');
    const char *base = strcmp(file, "-") == 0 ? "mine.c" : slash ? slash + 1 : file;
    for (const char *at; (at = strstr(text, placeholder)); text = at + strlen(placeholder))
        fprintf(stream, "%.*s%s", (int)(at - text), text, base);
    fputs(text, stream);
}

static bool write_start(const struct words *operands, const char *file, struct error *error) {
    const struct module_start *start = starts;
    while (operands->count == 1 && start->kind && strcasecmp(start->kind, operands->at[0]) != 0)
        start++;
    if (operands->count != 1 || !start->kind)
        return fail(error, "name one kind of module: prefetcher, replacement or predictor");
    if (is_regular_file(file))
        return fail(error, "%s exists, and may hold your work; remove it or choose another name",
                    file);
    struct output output;
    if (!output_open(&output, file, error)) return false;
    put_text(output.stream, start->text, file);
    if (!output_commit(&output, error)) return false;
    if (start->parameter && strcmp(file, "-") != 0)
        inform_user("wrote %s; use it with --set %s=%s%s", file, start->parameter,
                    strchr(file, '/') ? "" : "./", file);
    return true;
}

static int module(struct invocation *invocation, void *settings, struct error *error) {
    const char *file = ((const struct module_settings *)settings)->file;
    return write_start(&invocation->arguments.operands, file, error) ? EXIT_DONE : EXIT_BAD_INPUT;
}

const struct command command_module = {
    .name = "module",
    .summary = "write a working prefetcher, replacement policy or predictor to start from",
    .usage = "prefetcher|replacement|predictor|header [-o FILE]",
    .description =
        "The file is C. Name it as l2.prefetcher, l2.replacement, branch.predictor and\n"
        "so on, and it is compiled and loaded; varisim is not rebuilt. A module is code\n"
        "that runs with your rights. `header` prints the interface that it is written to.",
    .examples = "varisim module prefetcher -o mine.c\n"
                "varisim compare oltp-recorded --vary l2.prefetcher=none,./mine.c --runs 10",
    .options = (const struct option_use[]){{&own_group, 0}, {0}},
    .settings_size = sizeof(struct module_settings),
    .output = OUTPUT_OWN,
    .run = module,
};
