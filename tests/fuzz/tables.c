/* '0' a table or JSON for `varisim analyze`, whose options the second byte chooses; '1' a JSON
 * result for `varisim report`. */
#include "base/allocate.h"
#include "tests/fuzz/target.h"
#include "tools/cli/command.h"
#include "tools/pages/report.h"

extern const struct command command_analyze;

void analyze_input(struct cursor input, char *option) {
    char *words[] = {"varisim", "analyze", "first", "second", option};
    save_input("first", input);
    save_input("second", input);
    bool twice = bytes_left(input) % 2;
    if (!twice) words[3] = option;
    int status = cli_main((const struct command *[]){&command_analyze, NULL}, 4 + twice, words);
    expect(status >= EXIT_DONE && status <= EXIT_UNDECIDED, "an exit code of analyze");
}

static void make_page(struct cursor input) {
    struct error error;
    json_t *document = report_load(save_input("result.json", input), &error);
    if (!document) return;
    FILE *page = fopen("page.html", "w");
    report_write(page, document, NULL, &error);
    fclose(page);
    json_decref(document);
}

void fuzz_tables(struct cursor input) {
    char *options[] = {"--margin=1",      "--json",          "--wide", "--paired",
                       "--metric=cycles", "--suite",         "--list", "--decimal=comma",
                       "--header=no",     "--html=page.html"};
    if (take_choice(&input, 2)) {
        make_page(input);
        return;
    }
    unsigned choice = take_choice(&input, COUNT_OF(options));
    analyze_input(input, options[choice]);
}
