#include "base/allocate.h"
#include "tools/trace/actions.h"

#include <string.h>

#define AT(member) offsetof(struct trace_settings, member)
static const struct option_group writing_group = {
    "Writing (dump, convert, record)",
    (const struct option_row[]){
        {"output", OPTION_TEXT, AT(output), "FILE", .letter = 'o',
         .help = "NAME.vst, NAME.txt or NAME.champsimtrace, then .gz, .xz or .zst; or -"},
        {"format", OPTION_CHOICE, AT(format), "native|text|champsim",
         .help = "the format to write, whatever the file's name"},
        {"thread", OPTION_COUNT, AT(thread), "N", .help = "write only this thread",
         .most = THREAD_LIMIT - 1},
        {"instructions", OPTION_COUNT, AT(window.measure.instructions), "N",
         .help = "write the first N of each thread; for record, N over all threads", .least = 1},
        {0}}};

static const struct option_group recording_group = {
    "Recording",
    (const struct option_row[]){{"transactions", OPTION_COUNT, AT(window.measure.transactions), "N",
                                 .help = "transactions to record", .least = 1},
                                {"skip", OPTION_COUNT, AT(window.skip.instructions), "N",
                                 .help = "instructions to fast-forward first"},
                                {"skip-transactions", OPTION_COUNT, AT(window.skip.transactions),
                                 "N", .help = "the same in transactions"},
                                {"seed", OPTION_COUNT, AT(seed), "S",
                                 .help = "the seed of the recorded run", .initial = "1"},
                                {0}}};

static const struct option_use options[] = {{&writing_group, 0},
                                            {&recording_group, 0},
                                            {&machine_group, AT(machine)},
                                            {&workload_group, AT(workload)},
                                            {0}};
#undef AT

enum operands { TRACES, ONE_TRACE, A_WORKLOAD };

static const struct action {
    const char *name;
    trace_action *run;
    enum operands operands;
    bool needs_output;
} actions[] = {{"info", trace_info, TRACES, false},
               {"dump", trace_dump, ONE_TRACE, false},
               {"convert", trace_convert, ONE_TRACE, true},
               {"record", trace_record, A_WORKLOAD, true}};

static const struct action *find_action(const struct words *operands, struct error *error) {
    for (size_t i = 0; operands->count && i < COUNT_OF(actions); i++)
        if (strcmp(actions[i].name, operands->at[0]) == 0) return &actions[i];
    fail(error, "`varisim trace` is followed by info, dump, convert or record");
    return NULL;
}

static bool takes(const struct action *action, const char *option) {
    if (strcmp(option, "json") == 0) return action->operands == TRACES;
    if (strcmp(option, "trace-format") == 0) return action->operands != A_WORKLOAD;
    if (action->operands != ONE_TRACE) return action->operands == A_WORKLOAD;
    return option_name((const struct option_use[]){{&writing_group, 0}, {0}}, option) != NULL;
}

static bool check_line(const struct action *action, const struct arguments *arguments,
                       const struct trace_settings *settings, struct error *error) {
    for (size_t i = 0; i < arguments->given.count; i++)
        if (!takes(action, arguments->given.at[i]))
            return fail(error, "`trace %s` does not take --%s", action->name,
                        arguments->given.at[i]);
    size_t count = arguments->operands.count;
    if (action->operands != A_WORKLOAD && (!count || arguments->program.count))
        return fail(error, "`trace %s` needs a trace file, or - for standard input", action->name);
    if (action->operands == ONE_TRACE && count > 1)
        return fail(error, "`trace %s` reads one trace; name the result with -o", action->name);
    return !action->needs_output || settings->output ||
           fail(error, "`trace %s` needs -o FILE", action->name);
}

static int run(struct invocation *invocation, void *settings, struct error *error) {
    struct arguments rest = invocation->arguments;
    const struct action *action = find_action(&rest.operands, error);
    if (!action) return EXIT_BAD_INPUT;
    rest.operands.at++;
    rest.operands.count--;
    if (!check_line(action, &rest, settings, error)) return EXIT_BAD_INPUT;
    return action->run(invocation, &rest, settings, error);
}

const struct command command_trace = {
    .name = "trace",
    .summary = "describe, print, convert or record a trace",
    .usage = "info TRACE... [--json]\ndump TRACE [OPTIONS]\nconvert TRACE -o FILE [OPTIONS]\n"
             "record NAME -o FILE [OPTIONS]\nrecord -o FILE [OPTIONS] -- PROGRAM [ARGUMENTS]",
    .description =
        "TRACE is a file or folder in any format of --trace-format, plain or compressed.\n"
        "`info` counts what it holds, and says what it lacks. `dump` prints it as a text\n"
        "trace. `record` runs a program once and keeps its locks, barriers and signals as\n"
        "operations, so that each replay orders and schedules them afresh.",
    .examples = "varisim trace info cc1.champsimtrace.xz\n"
                "varisim trace dump contended-lock --thread 0 --instructions 500\n"
                "varisim trace convert cc1.champsimtrace.xz -o cc1.vst\n"
                "varisim trace record oltp --transactions 300 -o oltp.vst\n"
                "varisim trace record -o server.vst -- ./server --threads 16",
    .options = options,
    .settings_size = sizeof(struct trace_settings),
    .output = OUTPUT_DOCUMENT,
    .run = run};
