/* gem5's statistics: stats.txt, which has a name and its value on each line of a dump, and the
 * nested objects of stats.json. Both give the names of the text. */
#include "base/allocate.h"
#include "base/json.h"
#include "base/text.h"
#include "experiments/import/formats/figures.h"
#include "experiments/import/formats/readers.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { NAME_LIMIT = 1000 };

static const char begin_mark[] = "Begin Simulation Statistics";
static const char end_mark[] = "End Simulation Statistics";

/* Version 21 renamed these; other names differ from the old only as simTicks from sim_ticks. */
static const char *const renamed[][2] = {{"host_mem_usage", "hostMemory"}};

/* Where "cpu12." or "cores3." has its number, or NULL. */
static const char *core_number_in(const char *name) {
    for (const char *part = name; part; part = strchr(part + 1, '.')) {
        part += *part == '.';
        if (!*part) break;
        size_t letters = strcspn(part, "0123456789."),
               digits = strspn(part + letters, "0123456789");
        bool core = memmem(part, letters, "cpu", 3) || memmem(part, letters, "core", 4);
        if (core && digits && part[letters + digits] == '.') return part + letters;
    }
    return NULL;
}

/* Counts add over the cores, and so does IPC. Cycles do not: the cores run side by side. */
static bool combining_of(const char *name, enum combining *how) {
    static const char *const counts[] = {"insts", "ops",     "misses",     "hits",      "accesses",
                                         "refs",  "lookups", "mispredict", "incorrect", "ipc"};
    const char *last = strrchr(name, '.') + 1;
    *how = same_name(last, "numCycles") ? COMBINE_GREATEST : COMBINE_SUM;
    if (strcasestr(last, "rate") || strcasestr(last, "avg") || strcasestr(last, "per"))
        return false;
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        if (strcasestr(last, counts[i])) return true;
    return *how == COMBINE_GREATEST;
}

/* Gives the last row system.cpu.ipc where it has system.cpu0.ipc and system.cpu1.ipc, under the
 * name that was asked for. */
static void combine_cores(struct sheet *sheet, const char *metric) {
    struct figures machine = {0};
    size_t cores = 0;
    enum combining how = COMBINE_SUM;
    for (size_t i = 0; metric && i < sheet->column_count; i++) {
        const char *name = sheet->columns[i].name, *number = core_number_in(name);
        if (!number || !ends_with_parts(number, metric) || !combining_of(name, &how)) continue;
        double value = number_in(sheet_cell(sheet, sheet->row_count - 1, i));
        /* A core that was switched out has no value, and commitStats repeat their core's. */
        if (isnan(value) || (strstr(number, "Stats") && !strcasestr(metric, "Stats"))) continue;
        figures_add(&machine, how, value, "%.*s%s", (int)(number - name), name,
                    strchr(number, '.'));
        cores++;
    }
    if (cores > 1 && machine.names.names.count == 1) {
        sheet_put_number(sheet, metric, figures_at(&machine, 0));
        if (sheet->row_count == 1)
            sheet_remark(sheet, SIZE_MAX, "'%.80s' is the %s of %zu cores", metric,
                         how == COMBINE_SUM ? "sum" : "greatest", cores);
    }
    figures_clear(&machine);
}

static void put_value(struct sheet *sheet, const char *name, const char *value,
                      const char *metric) {
    for (size_t i = 0; i < COUNT_OF(renamed) && metric; i++)
        for (size_t k = 0; k < 2; k++)
            if (same_name(metric, renamed[i][k]) && !strcmp(name, renamed[i][1 - k]))
                name = renamed[i][k];
    sheet_put(sheet, name, strcmp(value, "no_value") ? value : "");
}

static void put_statistic(struct sheet *sheet, char *line, const char *metric) {
    char *rest = NULL, *name = strtok_r(line, " \t", &rest);
    if (!name || *name == '#') return;
    rest[strcspn(rest, "#")] = '\0';
    /* A histogram on one line has a bar before each bucket. */
    bool buckets = *(rest = trim(rest)) == '|';
    rest += buckets;
    for (size_t i = 0; rest && (buckets || !i) && !sheet->overfull; i++) {
        char *value = trim(strsep(&rest, "|"));
        value[strcspn(value, " \t")] = '\0';
        char *bucket = buckets ? format_text("%.200s::%zu", name, i) : NULL;
        put_value(sheet, bucket ? bucket : name, value, metric);
        free(bucket);
    }
}

/* Whether the line's first word ends as `metric` does, as same_name sees it. A dump has thousands
 * of lines, and this saves keeping the others. */
static bool may_be_of(const char *line, const char *metric) {
    const char *name = line + strcspn(line, " \t"), *wanted = strchr(metric, '\0');
    for (;;) {
        while (wanted > metric && strchr(" _-", wanted[-1])) wanted--;
        while (name > line && (name[-1] == '_' || name[-1] == '-')) name--;
        if (wanted == metric || name == line) return wanted == metric;
        if (tolower((unsigned char)*--name) != tolower((unsigned char)*--wanted)) return false;
    }
}

/* Returns whether the last dump is whole. */
static bool read_dumps(const char *text, const char *metric, bool only, struct sheet *sheet) {
    bool inside = false;
    struct line_walk walk = {.rest = text};
    while (walk_on(&walk)) {
        char *line = walk.line + strspn(walk.line, " \t");
        if (*line == '-' && strstr(line, begin_mark)) {
            if (inside) break;
            inside = true;
            sheet_add_row(sheet, walk.number);
            sheet_put_number(sheet, "dump", (double)sheet->row_count);
        } else if (*line == '-' && strstr(line, end_mark)) {
            if (inside) combine_cores(sheet, metric);
            inside = false;
        } else if (inside && (!only || may_be_of(line, metric))) {
            put_statistic(sheet, line, metric);
        }
    }
    walk_stop(&walk);
    return !inside;
}

static bool read_text(struct results_content content, struct reading_options options,
                      struct results_file *file, struct error *error) {
    struct sheet *sheet = &file->sheet;
    size_t column;
    bool whole = read_dumps(content.text, options.metric, options.metric_only, sheet);
    if (options.metric_only && !sheet_find(sheet, options.metric, &column, error)) {
        struct sheet all = {.name = copy_text(sheet->name), .decimal = DECIMAL_POINT};
        read_dumps(content.text, options.metric, false, &all);
        sheet_free(sheet);
        *sheet = all;
    }
    file->unfinished = !whole;
    return whole ? keep_dump(sheet, options.dump, error)
                 : sheet_fail(sheet, sheet->row_count - 1, error,
                              "this dump is cut short: it has no '%s'", end_mark);
}

static bool is_text(struct results_content content) {
    return strstr(content.text, begin_mark) != NULL;
}

const struct results_reader gem5_text_reader = {"gem5 statistics", RESULTS_LOG, false, is_text,
                                                read_text};

static void put_node(struct sheet *sheet, const char *name, json_t *node);

static void put_child(struct sheet *sheet, const char *name, const char *joint, const char *child,
                      json_t *node) {
    char *whole = format_text("%s%s%s", name, *name ? joint : "", child);
    if (strlen(whole) < NAME_LIMIT && !sheet->overfull) put_node(sheet, whole, node);
    free(whole);
}

static void put_elements(struct sheet *sheet, const char *name, const char *joint, json_t *list) {
    json_t *element;
    size_t i;
    json_array_foreach(list, i, element) {
        char index[24] = "";
        /* gem5 does not number the only object of a vector. */
        if (*joint || json_array_size(list) > 1) snprintf(index, sizeof index, "%zu", i);
        put_child(sheet, name, joint, index, element);
    }
}

/* A statistic has a "value": a number, or the elements of a vector or a distribution. A vector of
 * objects has a list. Any other object is a group, whose plain members only describe it. */
static void put_node(struct sheet *sheet, const char *name, json_t *node) {
    json_t *value = json_is_object(node) ? json_object_get(node, "value") : node, *child;
    const char *type = json_get_text(node, "type"), *key;
    if (json_is_array(value)) {
        bool objects = json_is_object(json_array_get(value, 0)) && !starts_with(type, "Vector");
        put_elements(sheet, name, objects ? "" : "::", value);
    } else if (value && !json_is_object(value)) {
        put_json_value(sheet, name, value);
    } else {
        bool vector = strcmp(type, "Vector") == 0;
        double total = 0;
        json_object_foreach(value ? value : node, key, child) {
            if (!json_is_object(child) && !json_is_array(child)) continue;
            put_child(sheet, name, value || vector ? "::" : ".", key, child);
            total += json_get_figure(child, "value");
        }
        if (!vector || json_object_get(value ? value : node, "total")) return;
        json_t *sum = json_figure(total);
        put_child(sheet, name, "::", "total", sum);
        json_decref(sum);
    }
}

static bool read_json(struct results_content content, struct reading_options options,
                      struct results_file *file, struct error *error) {
    struct sheet *sheet = &file->sheet;
    double end = json_get_figure(content.json, "simulated_end_time");
    sheet_add_row(sheet, 0);
    sheet_put_number(sheet, "dump", 1);
    sheet_put_number(sheet, "simTicks",
                     end - json_get_figure(content.json, "simulated_begin_time"));
    sheet_put_number(sheet, "finalTick", end);
    put_node(sheet, "", content.json);
    combine_cores(sheet, options.metric);
    return keep_dump(sheet, options.dump, error);
}

static bool is_json(struct results_content content) {
    return json_object_get(content.json, "simulated_end_time") != NULL;
}

const struct results_reader gem5_json_reader = {"gem5 JSON", RESULTS_LOG, true, is_json, read_json};
