#include "tools/cli/result.h"

#include "base/allocate.h"
#include "base/quote.h"
#include "experiments/run/store/result_folder.h"
#include "tools/pages/report.h"

#include <string.h>

enum { RESULT_FORMAT = 1 };

bool result_open(struct invocation *invocation, struct error *error) {
    const struct output_options *options = &invocation->output;
    if (options->csv && !output_open(&invocation->csv, options->csv, error)) return false;
    if (options->json && invocation->csv.stream == stdout)
        return fail(error, "--json and --csv - would both write to standard output");
    if (!options->html) return true;
    if (options->csv && strcmp(options->csv, options->html) == 0)
        return fail(error, "--csv and --html would both write to %s", options->html);
    if (!output_open(&invocation->html, options->html, error)) return false;
    if (options->json && invocation->html.stream == stdout)
        return fail(error, "--json and --html - would both write to standard output");
    return true;
}

void result_close(struct invocation *invocation) {
    output_discard(&invocation->csv);
    output_discard(&invocation->html);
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

bool result_emit(struct invocation *invocation, json_t *document, struct result_form form,
                 struct error *error) {
    document = with_heading(invocation, document);
    if (invocation->output.json) {
        json_dumpf(document, stdout, JSON_INDENT(2));
        putchar('\n');
    } else if (invocation->csv.stream != stdout && invocation->html.stream != stdout) {
        form.print(stdout, document, form.context);
    }
    bool written = true;
    if (invocation->csv.stream) {
        struct csv_writer csv = {.stream = invocation->csv.stream};
        form.tabulate(&csv, document, form.context);
        written = output_commit(&invocation->csv, error);
    }
    struct error unused;
    const char *folder = invocation->result_folder;
    if (written && folder && result_folder_check(folder, &unused))
        written = result_folder_save(folder, "result.json", document, error);
    if (written && invocation->html.stream)
        written = report_write(invocation->html.stream, document, NULL, error) &&
                  output_commit(&invocation->html, error);
    json_decref(document);
    return written;
}
