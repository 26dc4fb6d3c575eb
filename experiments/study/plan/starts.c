/* A workload's starting points: distances into it, or checkpoints of it. */
#include "experiments/study/plan/reading.h"

#include "base/allocate.h"
#include "base/text.h"

#include <inttypes.h>
#include <string.h>

enum { START_LIMIT = 1000 };
#define DISTANCE_LIMIT UINT64_C(1000000000000000)

/* Takes the name over. Starts without a checkpoint of their own share one opened workload. */
static bool add_start(struct study_workload *workload, char *name, const char *checkpoint,
                      struct error *error) {
    RESERVE(workload->starts, workload->start_room, workload->start_count + 1);
    struct start_point *start = &workload->starts[workload->start_count++];
    *start = (struct start_point){.name = name, .window = workload->options.window};
    if (workload->start_count > START_LIMIT)
        return fail(error, "more than the limit of %d starting points", START_LIMIT);
    for (const struct start_point *other = workload->starts; other < start; other++)
        if (strcmp(other->name, name) == 0) return fail(error, "%s is listed twice", name);
    if (workload->command.count) return true;
    struct workload_options options = workload->options.workload;
    if (checkpoint) options.checkpoint = checkpoint;
    start->workload = start > workload->starts && !checkpoint
                          ? workload->starts->workload
                          : workload_open(&workload->arguments, &options, error);
    return start->workload != NULL;
}

static bool add_distance(struct study_workload *workload, uint64_t distance, struct error *error) {
    if (!add_start(workload, format_text("%" PRIu64, distance), NULL, error)) return false;
    struct extent *skip = &workload->starts[workload->start_count - 1].window.skip;
    *(workload->options.starts ? &skip->instructions : &skip->transactions) += distance;
    return true;
}

static bool parse_distance(char *text, uint64_t *distance, struct error *error) {
    return parse_count(trim(text), distance, error) &&
           (*distance <= DISTANCE_LIMIT || fail(error, "%s is beyond the limit of 10^15", text));
}

/* "5 every 1M" */
static bool add_series(struct study_workload *workload, char *text, char *every,
                       struct error *error) {
    uint64_t count = 0, step = 0;
    *every = '\0';
    bool added = parse_distance(text, &count, error) &&
                 parse_distance(every + strlen("every"), &step, error);
    for (uint64_t i = 0; added && i < count; i++) added = add_distance(workload, i * step, error);
    return added;
}

static bool add_listed(struct study_workload *workload, char *text, struct error *error) {
    bool added = true;
    for (char *item = NULL; added && (item = strsep(&text, ","));) {
        uint64_t distance = 0;
        item = trim(item);
        added = workload->options.checkpoints ? add_start(workload, copy_text(item), item, error)
                                              : parse_distance(item, &distance, error) &&
                                                    add_distance(workload, distance, error);
    }
    return added;
}

static bool check_starts(const struct study_workload *workload, struct error *error) {
    const struct study_options *options = &workload->options;
    const struct run_window *window = &options->window;
    if (!!options->starts + !!options->transaction_starts + !!options->checkpoints > 1)
        return fail(error, "give only one of starts, starts-transactions and checkpoints");
    if (workload->command.count) return fail(error, "an external command has no starting points");
    if (!window->measure.instructions && !window->measure.transactions)
        return fail(error, "runs from several starting points must be equally long: set "
                           "`instructions` or `transactions`");
    if (options->starts ? window->skip.transactions
                        : options->transaction_starts && window->skip.instructions)
        return fail(error, "the starting points and `skip` must be in the same unit");
    return true;
}

static bool add_starts(struct study_workload *workload, const char *list, struct error *error) {
    char *text = copy_text(list);
    char *every = workload->options.checkpoints ? NULL : strcasestr(text, "every");
    bool added =
        every ? add_series(workload, text, every, error) : add_listed(workload, text, error);
    free(text);
    return added && (workload->start_count > 1 ||
                     fail(error, "name at least two starting points, as in '0, 1M, 2M' or "
                                 "'5 every 1M'"));
}

bool read_starts(struct study_reading *reading, const struct study_section *section,
                 struct study_workload *workload) {
    const struct study_options *options = &workload->options;
    const char *const lists[][2] = {{"starts", options->starts},
                                    {"starts-transactions", options->transaction_starts},
                                    {"checkpoints", options->checkpoints}};
    struct error *error = &reading->error;
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        if (lists[i][1])
            return (check_starts(workload, error) && add_starts(workload, lists[i][1], error)) ||
                   note_mistake(reading, line_of(reading, section, lists[i][0]));
    return add_start(workload, copy_text(""), NULL, error) ||
           note_mistake(reading, line_of(reading, section, "run"));
}
