/* zsim.out: dumps between lines of "===", each a tree of "name: value # description" with a blank
 * of indentation a level. */
#include "base/allocate.h"
#include "base/text.h"
#include "experiments/import/formats/figures.h"
#include "experiments/import/formats/readers.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { DEPTH_LIMIT = 32 };

struct zsim_dump {
    struct figures figures;
    char *path[DEPTH_LIMIT]; /* the groups around the line; the first is "root" */
    size_t first_line;
};

/* The members of a group "l1d" are "l1d-0", "l1d-1", and with banks "l3-0b0". */
static bool is_member(const char *name, const char *group) {
    size_t length = strlen(group);
    return starts_with(name, group) && name[length] == '-' &&
           isdigit((unsigned char)name[length + 1]);
}

/* "core.core-0.cycles", or for the whole group "core.cycles". The caller frees it. */
static char *name_of(const struct zsim_dump *dump, size_t depth, bool whole_group) {
    struct buffer name = {0};
    for (size_t i = 1; i <= depth; i++)
        if (!whole_group || i == depth || !is_member(dump->path[i], dump->path[i - 1]))
            buffer_print(&name, "%s%.100s", name.size ? "." : "", dump->path[i]);
    return name.data;
}

/* All of zsim's statistics are counters, latencies too, so they add; but cores run side by side. */
static void add_counter(struct zsim_dump *dump, size_t depth, double value) {
    char *own = name_of(dump, depth, false), *of_group = name_of(dump, depth, true);
    const char *counter = dump->path[depth];
    enum combining how = strcmp(counter, "cycles") == 0 ? COMBINE_GREATEST : COMBINE_SUM;
    figures_add(&dump->figures, COMBINE_FIRST, value, "%s", own);
    if (strcmp(own, of_group) != 0) {
        figures_add(&dump->figures, how, value, "%s", of_group);
        if (depth == 3 && name_is_among(counter, "cycles instrs"))
            figures_add(&dump->figures, how, value, "%s", counter);
    }
    free(own);
    free(of_group);
}

static bool read_line(struct zsim_dump *dump, char *line) {
    size_t depth = strspn(line, " ");
    line[strcspn(line, "#")] = '\0';
    char *colon = strrchr(line, ':');
    if (!colon || depth >= DEPTH_LIMIT || (depth && !dump->path[depth - 1])) return false;
    *colon = '\0';
    for (size_t i = depth; i < DEPTH_LIMIT; i++) {
        free(dump->path[i]);
        dump->path[i] = i == depth ? copy_text(line + depth) : NULL;
    }
    const char *value = trim(colon + 1);
    if (*value && depth) add_counter(dump, depth, number_in(value));
    return true;
}

static void end_dump(struct zsim_dump *dump, struct sheet *sheet) {
    if (!dump->first_line) return;
    sheet_add_row(sheet, dump->first_line);
    sheet_put_number(sheet, "dump", (double)sheet->row_count);
    double cycles = figures_get(&dump->figures, "cycles");
    if (!isnan(cycles))
        sheet_put_number(sheet, "ipc", figures_get(&dump->figures, "instrs") / cycles);
    figures_put(&dump->figures, sheet);
    figures_clear(&dump->figures);
    dump->first_line = 0;
}

static bool read_dumps(struct results_content content, struct reading_options options,
                       struct results_file *file, struct error *error) {
    struct sheet *sheet = &file->sheet;
    struct zsim_dump dump = {0};
    struct line_walk walk = {.rest = strstr(content.text, "# zsim stats")};
    bool good = true;
    while (good && walk_on(&walk)) {
        char first = walk.line[strspn(walk.line, " \t")];
        if (first == '=') end_dump(&dump, sheet);
        if (!first || first == '#' || first == '=') continue;
        if (!dump.first_line) dump.first_line = walk.number;
        good = read_line(&dump, walk.line);
    }
    walk_stop(&walk);
    figures_clear(&dump.figures);
    for (size_t i = 0; i < DEPTH_LIMIT; i++) free(dump.path[i]);
    file->unfinished = good && (dump.first_line || !sheet->row_count);
    if (!good)
        return fail(error, "%s:%zu: this is no line of zsim's statistics", sheet->name,
                    walk.number);
    if (file->unfinished)
        return fail(error, "%s: zsim did not finish: no '===' ends its statistics", sheet->name);
    return keep_dump(sheet, options.dump, error);
}

static bool is_zsim(struct results_content content) {
    return has_line_starting(content.text, "# zsim stats");
}

const struct results_reader zsim_reader = {"zsim statistics", RESULTS_LOG, false, is_zsim,
                                           read_dumps};
