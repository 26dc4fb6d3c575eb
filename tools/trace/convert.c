#include "base/allocate.h"
#include "experiments/machines/data.h"
#include "tools/cli/result.h"
#include "tools/trace/actions.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

struct trace *open_named_trace(const char *word, const struct trace_settings *settings,
                               uint64_t needed, struct error *error) {
    char *sample = is_file(word) || trace_is_folder(word) ? NULL : data_find(DATA_SAMPLES, word);
    struct trace *trace =
        trace_open_as(sample ? sample : word, settings->workload.trace_format, needed, error);
    free(sample);
    return trace;
}

static bool cut_ending(char *name, const char *ending) {
    size_t length = strlen(name), size = strlen(ending);
    if (length < size || strcasecmp(name + length - size, ending) != 0) return false;
    name[length - size] = '\0';
    return true;
}

/* Leaves the format as it is if the name does not tell. */
static void read_name(const char *path, enum format_choice *format, enum packing *packing) {
    static const struct {
        const char *ending;
        enum format_choice format;
    } endings[] = {{".vst", FORMAT_NATIVE},
                   {".txt", FORMAT_TEXT},
                   {".champsimtrace", FORMAT_CHAMPSIM},
                   {".champsim", FORMAT_CHAMPSIM}};
    char *name = copy_text(path);
    *packing = cut_ending(name, ".gz")    ? PACK_GZIP
               : cut_ending(name, ".xz")  ? PACK_XZ
               : cut_ending(name, ".zst") ? PACK_ZSTD
                                          : PACK_NONE;
    for (size_t row = 0; row < COUNT_OF(endings); row++)
        if (cut_ending(name, endings[row].ending)) {
            *format = endings[row].format;
            break;
        }
    free(name);
}

bool destination_open(struct trace_destination *destination, const struct arguments *arguments,
                      const struct trace_settings *settings, enum format_choice usual,
                      struct error *error) {
    static const enum trace_format formats[] = {[FORMAT_NATIVE] = TRACE_NATIVE,
                                                [FORMAT_TEXT] = TRACE_TEXT,
                                                [FORMAT_CHAMPSIM] = TRACE_CHAMPSIM};
    const char *path = settings->output ? settings->output : "-";
    *destination =
        (struct trace_destination){.target = {.first_thread = (uint32_t)settings->thread,
                                              .threads = option_given(arguments, "thread")}};
    const char *ending = strrchr(path, '.');
    if (ending && (!strcasecmp(ending, ".bz2") || !strcasecmp(ending, ".zip")))
        return fail(error, "%s: traces are written as .gz, .xz or .zst, not as %s", path, ending);
    enum format_choice format = usual;
    read_name(path, &format, &destination->target.packing);
    if (option_given(arguments, "format")) format = settings->format;
    destination->target.format = formats[format];
    if (!output_open(&destination->output, path, error)) return false;
    return format == FORMAT_TEXT || !isatty(fileno(destination->output.stream)) ||
           fail(error, "a binary trace is not written to a terminal; give -o FILE");
}

static bool fits(const struct trace_facts *facts, struct trace_target target, struct error *error) {
    if (target.first_thread >= facts->threads)
        return fail(error, "%s has no thread %" PRIu32 ": the last is %" PRIu32, facts->name,
                    target.first_thread, facts->threads - 1);
    if (target.format != TRACE_CHAMPSIM || facts->threads == 1) return true;
    if (!target.threads)
        return fail(error,
                    "%s has %" PRIu32 " threads, and a ChampSim trace holds one: choose it with "
                    "--thread N",
                    facts->name, facts->threads);
    warn_user("a ChampSim trace cannot synchronise: locks, barriers and signals become a load and "
              "a store");
    return true;
}

bool destination_write(struct trace_destination *destination, struct trace *trace,
                       struct error *error) {
    return fits(trace_facts(trace), destination->target, error) &&
           trace_write(trace, destination->target, destination->output.stream, error) &&
           output_commit(&destination->output, error);
}

static int rewrite(const struct arguments *arguments, const struct trace_settings *settings,
                   enum format_choice usual, struct error *error) {
    struct trace_destination destination;
    struct trace *trace = NULL;
    uint64_t most = settings->window.measure.instructions;
    bool done = destination_open(&destination, arguments, settings, usual, error) &&
                (trace = open_named_trace(arguments->operands.at[0], settings, most, error));
    destination.target.instructions = most;
    done = done && destination_write(&destination, trace, error);
    trace_close(trace);
    output_discard(&destination.output);
    return done ? EXIT_DONE : EXIT_BAD_INPUT;
}

int trace_dump(struct invocation *invocation, const struct arguments *arguments,
               const struct trace_settings *settings, struct error *error) {
    (void)invocation;
    return rewrite(arguments, settings, FORMAT_TEXT, error);
}

int trace_convert(struct invocation *invocation, const struct arguments *arguments,
                  const struct trace_settings *settings, struct error *error) {
    (void)invocation;
    return rewrite(arguments, settings, FORMAT_NATIVE, error);
}
