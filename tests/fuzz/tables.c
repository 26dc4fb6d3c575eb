/* '0' a table or JSON for `varisim analyze`, whose options the second byte chooses; '1' a JSON
 * result for `varisim report`. */
#include "base/allocate.h"
#include "tests/fuzz/target.h"
#include "tools/cli/command.h"

extern const struct command command_report, command_analyze, command_check, command_compare,
    command_dram, command_evaluate, command_explain, command_probe, command_profile, command_run,
    command_sample, command_screen, command_study, command_uncertainty;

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
    static const struct command *const commands[] = {
        &command_report,   &command_analyze, &command_check, &command_compare,     &command_dram,
        &command_evaluate, &command_explain, &command_probe, &command_profile,     &command_run,
        &command_sample,   &command_screen,  &command_study, &command_uncertainty, NULL};
    char *words[] = {"varisim", "report", "result.json", "--html=page.html"};
    save_input("result.json", input);
    int status = cli_main(commands, COUNT_OF(words), words);
    expect(status == EXIT_DONE || status == EXIT_BAD_INPUT, "an exit code of report");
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
