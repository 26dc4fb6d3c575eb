/* Sniper's sim.out: a column a core, and rows whose indentation shows their headings. */
#include "base/allocate.h"
#include "base/text.h"
#include "experiments/import/formats/figures.h"
#include "experiments/import/formats/readers.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum { CORE_LIMIT = 4096, NAME_LIMIT = 200 };

struct sniper_table {
    struct figures machine, *cores;
    size_t core_count;
    char section[NAME_LIMIT], part[NAME_LIMIT]; /* "cache", and under it "l1d" */
    double *accesses;                           /* of each core, in the part being read */
};

/* "l1d" for "Cache L1-D", "misses" for "num cache misses", "time" for "Time (ns)". */
static void shorten(const char *label, char *name) {
    static const char dropped[] = "num cache summary stats predictor";
    char *copy = format_text("%.150s", label), *rest = copy, *to = name;
    for (char *word; (word = strsep(&rest, " "));) {
        if (!strcmp(word, "(%)")) word = "percent";
        /* "DRAM cache" is not "DRAM summary", nor "loads from dram cache" "loads from dram". */
        bool kept = !rest && !strcmp(word, "cache");
        if (!*word || *word == '(' || (name_is_among(word, dropped) && !kept)) continue;
        if (to > name) *to++ = '_';
        for (; *word && to < name + NAME_LIMIT - 10; word++)
            if (*word != '-') *to++ = (char)tolower((unsigned char)*word);
        if (to >= name + NAME_LIMIT - 10) break;
    }
    *to = '\0';
    free(copy);
}

/* Counts and IPC add over the cores, time does not, and rates are weighted by what they are of. */
static void add_to_machine(struct sniper_table *table, size_t core, const char *name,
                           double value) {
    double instructions = figures_get(&table->cores[core], "instructions");
    if (ends_with(name, "accesses") || ends_with(name, "correct")) table->accesses[core] += value;
    if (ends_with(name, "mpki"))
        figures_add_mean(&table->machine, value, instructions, "%s", name);
    else if (ends_with(name, "rate") || strstr(name, "average"))
        figures_add_mean(&table->machine, value, table->accesses[core], "%s", name);
    else if (ends_with(name, "percent"))
        figures_add_mean(&table->machine, value, 1, "%s", name);
    else
        figures_add(&table->machine,
                    name_is_among(name, "cycles time") ? COMBINE_GREATEST : COMBINE_SUM, value,
                    "%s", name);
}

static void read_heading(struct sniper_table *table, size_t indentation, const char *label) {
    shorten(label, indentation ? table->part : table->section);
    if (!indentation) *table->part = '\0';
    memset(table->accesses, 0, table->core_count * sizeof *table->accesses);
}

/* Returns whether it has a cell for each core. */
static bool read_row(struct sniper_table *table, char *line) {
    size_t indentation = strspn(line, " "), core = 0;
    const char *label = trim(strsep(&line, "|"));
    if (!line || !line[strspn(line, "| \t")]) {
        if (*label) read_heading(table, indentation, label);
        return true;
    }
    char own[NAME_LIMIT];
    shorten(label, own);
    const char *heading = *table->part ? table->part : table->section;
    char *name = format_text("%s%s%s", heading, *heading ? "." : "", own);
    for (; line && core < table->core_count; core++) {
        char *cell = trim(strsep(&line, "|"));
        cell[strcspn(cell, "%")] = '\0';
        figures_add(&table->cores[core], COMBINE_FIRST, number_in(cell), "%s", name);
        add_to_machine(table, core, name, number_in(cell));
    }
    free(name);
    return core == table->core_count;
}

static void put_named(struct sheet *sheet, const char *prefix, const struct figures *figures) {
    for (size_t i = 0; i < figures->names.names.count; i++) {
        char *name = format_text("%s.%s", prefix, figures->names.names.at[i]);
        sheet_put_number(sheet, name, figures_at(figures, i));
        free(name);
    }
}

/* A file on its own has no other machine to compare with, so it shows its cores. */
static void put_table(const struct sniper_table *table, struct reading_options options,
                      struct results_file *file) {
    struct sheet *sheet = &file->sheet;
    const char *metric = options.metric ? options.metric : "core";
    bool total = strncasecmp(metric, "total.", 6) == 0;
    bool by_core =
        options.alone && table->core_count > 1 && !total && strncasecmp(metric, "core", 4) != 0;
    if (!by_core) {
        sheet_add_row(sheet, 0);
        figures_put(&table->machine, sheet);
        if (total) put_named(sheet, "total", &table->machine);
    }
    for (size_t core = 0; core < table->core_count; core++) {
        char name[32];
        snprintf(name, sizeof name, "core%zu", core);
        if (by_core) {
            sheet_add_row(sheet, 0);
            sheet_put(sheet, "core", name);
            figures_put(&table->cores[core], sheet);
        } else {
            put_named(sheet, name, &table->cores[core]);
        }
    }
    if (!by_core) return;
    file->kind = RESULTS_BENCHMARKS;
    sheet_remark(sheet, SIZE_MAX, "each core is shown; --metric total.%.80s is the machine's",
                 metric);
}

/* The line "| Core 0 | Core 1", or NULL. */
static const char *heading_in(const char *text) {
    for (const char *found = text; (found = strstr(found, "| Core 0")); found++) {
        const char *start = found;
        while (start > text && start[-1] == ' ') start--;
        if ((start == text || start[-1] == '\n') && strstr(found, "\n  Instructions")) return found;
    }
    return NULL;
}

static bool read_table(struct results_content content, struct reading_options options,
                       struct results_file *file, struct error *error) {
    struct sniper_table table = {0};
    const char *heading = heading_in(content.text);
    struct line_walk walk = {.rest = strchr(heading, '\n') + 1, .number = 1};
    for (const char *at = content.text; at < heading; at++) walk.number += *at == '\n';
    for (const char *at = heading; *at != '\n'; at++) table.core_count += starts_with(at, "| Core");
    if (table.core_count > CORE_LIMIT)
        return fail(error, "%s: there are more than %d cores", file->sheet.name, CORE_LIMIT);
    table.cores = allocate(table.core_count, sizeof *table.cores);
    table.accesses = allocate(table.core_count, sizeof *table.accesses);
    bool good = true;
    while (good && walk_on(&walk)) good = read_row(&table, walk.line);
    walk_stop(&walk);
    if (good) put_table(&table, options, file);
    for (size_t core = 0; core < table.core_count; core++) figures_clear(&table.cores[core]);
    figures_clear(&table.machine);
    free(table.cores);
    free(table.accesses);
    return good || fail(error, "%s:%zu: this row lacks a core", file->sheet.name, walk.number);
}

static bool is_sniper(struct results_content content) {
    return heading_in(content.text) != NULL;
}

const struct results_reader sniper_reader = {"Sniper summary", RESULTS_LOG, false, is_sniper,
                                             read_table};
