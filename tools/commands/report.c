#include "tools/pages/report.h"
#include "base/allocate.h"
#include "base/json.h"
#include "base/paths.h"
#include "base/quote.h"
#include "experiments/run/store/result_folder.h"
#include "report/render.h"
#include "tools/cli/command.h"

#include <string.h>
#include <strings.h>

struct report_settings {
    const char *page, *figures;
};

static const struct option_group own_group = {
    "Output", (const struct option_row[]){
                  {"html", OPTION_TEXT, offsetof(struct report_settings, page), "FILE",
                   .help = "where to write the page; - is standard output", .letter = 'o'},
                  {"figures", OPTION_TEXT, offsetof(struct report_settings, figures), "DIR",
                   .help = "also save each figure as SVG, and its numbers as CSV"},
                  {0}}};

static json_t *load(const char *source, struct error *error) {
    if (!is_folder(source)) return report_load(source, error);
    if (!result_folder_check(source, error)) return NULL;
    char *path = path_from(source, "result.json");
    json_t *document = is_file(path) ? report_load(path, error) : NULL;
    if (!is_file(path))
        fail(error, "%s has no result.json; run its command to the end first", source);
    free(path);
    return document;
}

static char *usual_page(const char *source) {
    if (is_folder(source)) return path_from(source, "report.html");
    if (!is_file(source)) return copy_text("-");
    const char *extension = strrchr(source, '.');
    if (!extension || strcasecmp(extension, ".json") != 0) extension = strchr(source, '\0');
    return format_text("%.*s.html", (int)(extension - source), source);
}

static void compose(struct report *report, const struct command *const *commands,
                    const json_t *document) {
    const char *name = json_get_text(document, "command");
    while (*commands && strcmp((*commands)->name, name) != 0) commands++;
    (*commands && (*commands)->compose ? (*commands)->compose : page_of_fields)(report, document);
    page_add_methods(report, document);
}

static bool write_page(const struct report *report, const char *path, const char *figures,
                       struct error *error) {
    struct output output = {0};
    bool written = (!figures || make_folders(figures, error)) && output_open(&output, path, error);
    if (written) render_html(report, output.stream);
    written = written && (!figures || render_files(report, figures, error)) &&
              output_commit(&output, error);
    output_discard(&output);
    if (written && strcmp(path, "-") != 0) {
        print_safely(stdout, path);
        putchar('\n');
    }
    return written;
}

static int run(struct invocation *invocation, void *given, struct error *error) {
    const struct report_settings *settings = given;
    const struct arguments *arguments = &invocation->arguments;
    if (arguments->operands.count != 1 || arguments->program.count) {
        fail(error, "name one folder of results, or one file that --json printed");
        return EXIT_BAD_INPUT;
    }
    const char *source = arguments->operands.at[0];
    json_t *document = load(source, error);
    if (!document) return EXIT_BAD_INPUT;
    char *path = settings->page ? copy_text(settings->page) : usual_page(source);
    struct report report = {.for_page = true};
    compose(&report, invocation->commands, document);
    bool written = write_page(&report, path, settings->figures, error);
    report_free(&report);
    free(path);
    json_decref(document);
    return written ? EXIT_DONE : EXIT_BAD_INPUT;
}

const struct command command_report = {
    .name = "report",
    .summary = "make one HTML page of a stored result",
    .usage = "DIR [OPTIONS]\nFILE.json [OPTIONS]",
    .description =
        "DIR is a folder that --out filled, and FILE.json what --json printed. The page\n"
        "goes to DIR/report.html or FILE.html, and its path is printed. It is one file\n"
        "that opens offline. --html FILE on a command writes the same page at once.",
    .examples = "varisim report results\n"
                "varisim report comparison.json -o page.html --figures figures",
    .options = (const struct option_use[]){{&own_group, 0}, {0}},
    .settings_size = sizeof(struct report_settings),
    .output = OUTPUT_OWN,
    .run = run,
};
