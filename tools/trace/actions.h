/* The actions of `varisim trace`. Each returns an exit code. */
#pragma once
#include "tools/cli/command.h"
#include "tools/cli/shared_options.h"
#include "traces/write.h"

enum format_choice { FORMAT_NATIVE, FORMAT_TEXT, FORMAT_CHAMPSIM };

struct trace_settings {
    const char *output;
    unsigned format;
    uint64_t thread, seed;
    struct run_window window;
    struct machine_options machine;
    struct workload_options workload;
};

/* The operands no longer hold the action's name. */
typedef int trace_action(struct invocation *invocation, const struct arguments *arguments,
                         const struct trace_settings *settings, struct error *error);
trace_action trace_info, trace_dump, trace_convert, trace_record;

/* A file, a folder, "-" or the name of a sample. */
struct trace *open_named_trace(const char *word, const struct trace_settings *settings,
                               uint64_t needed, struct error *error);

/* A trace file being made. It is to be discarded in any case. */
struct trace_destination {
    struct output output;
    struct trace_target target;
};

/* The format is that of --format, or else the one that the file's name suggests, or `usual`. */
bool destination_open(struct trace_destination *destination, const struct arguments *arguments,
                      const struct trace_settings *settings, enum format_choice usual,
                      struct error *error);
bool destination_write(struct trace_destination *destination, struct trace *trace,
                       struct error *error);
