#include "tools/cli/result.h"

#include "base/allocate.h"
#include "base/paths.h"
#include "base/quote.h"
#include "experiments/run/store/result_folder.h"
#include "report/render.h"
#include "tools/pages/report.h"

#include <string.h>

enum { RESULT_FORMAT = 1 };

enum result_file { RESULT_CSV, RESULT_HTML, RESULT_MARKDOWN, RESULT_LATEX, RESULT_FILES };

struct destination {
    const char *option, *path;
    struct output *output;
};

static struct destination destination_of(struct invocation *invocation, enum result_file file) {
    const struct output_options *options = &invocation->output;
    return (struct destination[]){{"csv", options->csv, &invocation->csv},
                                  {"html", options->html, &invocation->html},
                                  {"markdown", options->markdown, &invocation->markdown},
                                  {"latex", options->latex, &invocation->latex}}[file];
}

static bool open_file(struct invocation *invocation, enum result_file file, struct error *error) {
    struct destination own = destination_of(invocation, file);
    if (!own.path) return true;
    for (enum result_file earlier = 0; earlier < file; earlier++) {
        struct destination other = destination_of(invocation, earlier);
        if (other.path && strcmp(other.path, own.path) == 0)
            return fail(error, "--%s and --%s would both write to %s", other.option, own.option,
                        own.path);
    }
    if (!output_open(own.output, own.path, error)) return false;
    return !invocation->output.json || own.output->stream != stdout ||
           fail(error, "--json and --%s - would both write to standard output", own.option);
}

bool result_open(struct invocation *invocation, struct error *error) {
    const struct output_options *options = &invocation->output;
    if (options->quiet && option_given(&invocation->arguments, "details"))
        return fail(error, "--quiet and --details contradict each other");
    for (enum result_file file = 0; file < RESULT_FILES; file++)
        if (!open_file(invocation, file, error)) return false;
    return !options->figures || make_folders(options->figures, error);
}

void result_close(struct invocation *invocation) {
    for (enum result_file file = 0; file < RESULT_FILES; file++)
        output_discard(destination_of(invocation, file).output);
}

static json_t *with_heading(const struct invocation *invocation, json_t *document) {
    char *words = quote_for_shell(&invocation->line), *line = format_text("varisim %s", words);
    json_t *whole =
        json_pack("{si ss ss so}", "format", RESULT_FORMAT, "version", varisim_version(), "command",
                  invocation->command->name, "command_line", json_text(line));
    json_object_update_missing(whole, document);
    json_decref(document);
    free(line);
    free(words);
    return whole;
}

struct emission {
    struct invocation *invocation;
    const json_t *document;
    struct result_view view;
    void (*print)(FILE *stream, const json_t *document, const void *context);
    struct report report;
    enum report_level level;
};

static void write_json(const struct emission *emission, FILE *stream) {
    if (emission->view.write_json) {
        emission->view.write_json(stream, emission->document, emission->view.result);
        return;
    }
    json_dumpf(emission->document, stream, JSON_INDENT(2));
    fputc('\n', stream);
}

static void write_file(const struct emission *emission, enum result_file file, FILE *stream) {
    const struct report *report = &emission->report;
    enum report_level level = emission->level > SHOW_BRIEF ? emission->level : SHOW_BRIEF;
    if (file == RESULT_CSV && emission->view.tabulate)
        emission->view.tabulate(&(struct csv_writer){.stream = stream}, emission->document,
                                emission->view.result);
    else if (file == RESULT_CSV)
        render_csv(report, level, stream);
    else if (file == RESULT_HTML)
        render_html(report, stream);
    else
        (file == RESULT_MARKDOWN ? render_markdown : render_latex)(report, level, stream);
}

static bool save_in_folder(const struct emission *emission, struct error *error) {
    const char *folder = emission->invocation->result_folder;
    if (!folder || !result_folder_check(folder, &(struct error){0})) return true;
    char *path = path_from(folder, "result.json");
    struct output output;
    bool saved = output_rewrite(&output, path, error);
    if (saved) write_json(emission, output.stream);
    free(path);
    return saved && output_commit(&output, error);
}

/* One file that cannot be written keeps back none of the others; the first error is reported. */
static bool write_files(const struct emission *emission, struct error *error) {
    struct invocation *invocation = emission->invocation;
    struct error later;
    bool written = save_in_folder(emission, error);
    for (enum result_file file = 0; file < RESULT_FILES; file++) {
        struct output *output = destination_of(invocation, file).output;
        if (!output->stream || output->stream == stdout) continue;
        write_file(emission, file, output->stream);
        written &= output_commit(output, written ? error : &later);
    }
    const char *figures = invocation->output.figures;
    return (!figures || render_files(&emission->report, figures, written ? error : &later)) &&
           written;
}

static void print_result(const struct emission *emission) {
    struct invocation *invocation = emission->invocation;
    for (enum result_file file = 0; file < RESULT_FILES; file++) {
        if (destination_of(invocation, file).output->stream != stdout) continue;
        write_file(emission, file, stdout);
        return;
    }
    if (invocation->output.json)
        write_json(emission, stdout);
    else if (emission->print)
        emission->print(stdout, emission->document, emission->view.result);
    else
        render_text(&emission->report, emission->level, stdout);
}

static bool emit(struct emission emission, json_t *document, struct error *error) {
    struct invocation *invocation = emission.invocation;
    const struct output_options *options = &invocation->output;
    emission.document = document = with_heading(invocation, document);
    emission.level = options->quiet ? SHOW_QUIET : SHOW_BRIEF;
    if (option_given(&invocation->arguments, "details")) emission.level = SHOW_DETAIL;
    emission.report.for_page = options->html || options->figures;
    if (emission.view.compose)
        emission.view.compose(&emission.report, emission.view.result);
    else if (!emission.print)
        invocation->command->compose(&emission.report, document);
    page_add_methods(&emission.report, document);
    bool written = write_files(&emission, error);
    if (!emission.view.silent) print_result(&emission);
    report_free(&emission.report);
    json_decref(document);
    return written;
}

bool result_show(struct invocation *invocation, json_t *document, struct result_view view,
                 struct error *error) {
    return emit((struct emission){invocation, .view = view}, document, error);
}

bool result_emit(struct invocation *invocation, json_t *document, struct result_form form,
                 struct error *error) {
    struct result_view view = {form.context, .tabulate = form.tabulate};
    return emit((struct emission){invocation, .view = view, .print = form.print}, document, error);
}
