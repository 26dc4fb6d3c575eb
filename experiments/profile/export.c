#include "experiments/profile/export.h"

#include "base/allocate.h"
#include "base/random.h"
#include "base/version.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* Carries what rounding leaves over to the next value, so that the sum stays right. */
static int64_t round_on(double value, double *carried) {
    if (value <= 0) return 0;
    double whole = fmax(0, round(value + *carried));
    *carried += value - whole;
    return (int64_t)whole;
}

static void put_stack(FILE *stream, const struct frame_tree *tree, uint32_t frame,
                      struct words *names) {
    for (names->count = 0; frame; frame = tree->frames[frame].parent)
        words_add(names, tree->frames[frame].function->text);
    for (size_t i = names->count; i--;) {
        for (const char *at = names->at[i]; *at; at++) fputc(*at == ';' ? ':' : *at, stream);
        if (i) fputc(';', stream);
    }
}

void export_folded(FILE *stream, const struct case_totals *cases, size_t count) {
    const struct frame_tree *tree = cases->tree;
    double(*own)[2] = allocate(tree->count, sizeof *own), carried[2] = {0};
    struct words names = {0};
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < cases[k].site_count; i++)
            own[cases[k].sites[i].frame][k] +=
                (double)slots_in(&cases[k].sites[i].costs) / cases[k].width / (double)cases[k].runs;
    for (uint32_t frame = 1; frame < tree->count; frame++) {
        int64_t cycles[] = {round_on(own[frame][0], &carried[0]),
                            round_on(own[frame][1], &carried[1])};
        if (!cycles[0] && !cycles[1]) continue;
        put_stack(stream, tree, frame, &names);
        for (size_t k = 0; k < count; k++) fprintf(stream, " %" PRId64, cycles[k]);
        fputc('\n', stream);
    }
    words_free(&names);
    free(own);
}

static const struct {
    const char *name;
    enum cost cost;
} events[] = {{"Ir", COST_INSTRUCTIONS},    {"Mispredicts", COST_MISPREDICTS},
              {"I1m", COST_L1I_MISSES},     {"D1m", COST_L1D_MISSES},
              {"L2m", COST_L2_MISSES},      {"L3m", COST_L3_MISSES},
              {"Transfers", COST_TRANSFERS}};

enum { COLUMNS = 1 + COUNT_OF(events) }; /* cycles come first */

/* A line's own cost or, with a callee, that of its calls to one function. */
struct cost_line {
    const struct code_frame *at, *callee;
    double values[COLUMNS], calls;
    size_t last_site;
};

struct cost_lines {
    const struct case_totals *totals;
    struct cost_line *at;
    size_t count, room;
    struct map ids;
    bool *counted; /* for each context: its calls have been */
    /* Of the site whose stack is being walked. */
    size_t site;
    double values[COLUMNS];
    const struct code_frame *inner;
};

static uint64_t mix_in(uint64_t key, const struct code_name *name) {
    return mix_bits(key) + (name ? 1 + (uint64_t)name->id : 0);
}

static void add_frame(void *state, const struct code_frame *frame, uint32_t context) {
    struct cost_lines *lines = state;
    const struct code_frame *callee = lines->inner;
    uint64_t key = mix_in(mix_in(frame->line, frame->file), frame->function);
    key = mix_in(mix_in(key, callee ? callee->function : NULL), callee ? callee->file : NULL);
    uint64_t *slot = map_insert(&lines->ids, key);
    if (!*slot) {
        RESERVE(lines->at, lines->room, lines->count + 1);
        lines->at[lines->count++] = (struct cost_line){.at = frame, .callee = callee};
        *slot = lines->count;
    }
    struct cost_line *line = &lines->at[*slot - 1];
    for (size_t i = 0; i < COLUMNS && line->last_site != lines->site; i++)
        line->values[i] += lines->values[i];
    line->last_site = lines->site;
    if (context && !lines->counted[context])
        line->calls += (double)lines->totals->contexts[context].calls / (double)lines->totals->runs;
    lines->counted[context] = true;
    lines->inner = frame;
}

static int compare_names(const struct code_name *a, const struct code_name *b) {
    return strcmp(a ? a->text : "", b ? b->text : "");
}

static int by_position(const void *first, const void *second) {
    const struct cost_line *a = first, *b = second;
    int order = compare_names(a->at->file, b->at->file);
    if (!order) order = compare_names(a->at->function, b->at->function);
    if (!order) order = (a->at->line > b->at->line) - (a->at->line < b->at->line);
    if (!order)
        order = compare_names(a->callee ? a->callee->function : NULL,
                              b->callee ? b->callee->function : NULL);
    return order || !a->callee ? order : compare_names(a->callee->file, b->callee->file);
}

/* The format numbers each name, and has it in full only the first time. */
static void put_name(FILE *stream, const char *key, const struct code_name *name,
                     struct map *numbers) {
    uint64_t *number = map_insert(numbers, name ? 1 + (uint64_t)name->id : 0);
    bool is_new = !*number;
    if (is_new) *number = numbers->count;
    fprintf(stream, "%s=(%" PRIu64 ")%s%s\n", key, *number, is_new ? " " : "",
            !is_new ? ""
            : name  ? name->text
                    : "???");
}

static void put_lines(FILE *stream, const struct cost_lines *lines) {
    struct map files = {0}, functions = {0};
    double carried[COLUMNS] = {0};
    int64_t sums[COLUMNS] = {0};
    for (const struct cost_line *line = lines->at; line && line < lines->at + lines->count;
         line++) {
        if (line == lines->at || line->at->file != line[-1].at->file ||
            line->at->function != line[-1].at->function) {
            fputc('\n', stream);
            put_name(stream, "fl", line->at->file, &files);
            put_name(stream, "fn", line->at->function, &functions);
        }
        if (line->callee) {
            put_name(stream, "cfi", line->callee->file, &files);
            put_name(stream, "cfn", line->callee->function, &functions);
            fprintf(stream, "calls=%.0f %" PRIu32 "\n", fmax(1, line->calls), line->callee->line);
        }
        fprintf(stream, "%" PRIu32, line->at->line);
        for (size_t i = 0; i < COLUMNS; i++) {
            int64_t value = round_on(line->values[i], line->callee ? &(double){0} : &carried[i]);
            fprintf(stream, " %" PRId64, value);
            sums[i] += line->callee ? 0 : value;
        }
        fputc('\n', stream);
    }
    fputs("\ntotals:", stream);
    for (size_t i = 0; i < COLUMNS; i++) fprintf(stream, " %" PRId64, sums[i]);
    fputc('\n', stream);
    map_free(&files);
    map_free(&functions);
}

void export_callgrind(FILE *stream, const struct case_totals *totals, const char *command) {
    struct cost_lines lines = {.totals = totals,
                               .counted = allocate(totals->context_count, sizeof(bool))};
    for (size_t i = 0; i < totals->site_count; i++) {
        const struct costs *costs = &totals->sites[i].costs;
        lines.site = i + 1;
        lines.inner = NULL;
        lines.values[0] = (double)slots_in(costs) / totals->width / (double)totals->runs;
        for (size_t k = 1; k < COLUMNS; k++)
            lines.values[k] = (double)costs->of[events[k - 1].cost] / (double)totals->runs;
        totals_walk_stack(totals, &totals->sites[i], add_frame, &lines);
    }
    if (lines.count) qsort(lines.at, lines.count, sizeof *lines.at, by_position);
    fprintf(stream,
            "# callgrind format\nversion: 1\ncreator: varisim %s\ncmd: %s\npositions: "
            "line\nevents: Cycles",
            varisim_version(), code_name(totals->code, "%s", command)->text);
    for (size_t i = 0; i < COUNT_OF(events); i++) fprintf(stream, " %s", events[i].name);
    fputc('\n', stream);
    put_lines(stream, &lines);
    free(lines.at);
    free(lines.counted);
    map_free(&lines.ids);
}
