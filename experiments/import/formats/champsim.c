/* ChampSim's text and JSON output, for the region of interest. Both give the same names, such as
 * ipc, branch.mpki, cpu0.l1d.load.miss and llc.mpki. Counts of a shared cache are summed over the
 * cores. */
#include "base/allocate.h"
#include "base/json.h"
#include "base/text.h"
#include "experiments/import/formats/readers.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static const char region_mark[] = "Region of Interest Statistics";

/* Adds to the figure "PART.LABEL", in lower case and without blanks. */
static void add(json_t *figures, const char *part, const char *label, double amount) {
    char *name = format_text("%.100s%s%.100s", part, *part ? "." : "", label);
    for (char *c = name; *c; c++)
        *c = (char)(isgraph((unsigned char)*c) ? tolower((unsigned char)*c) : '_');
    char *after_core = strncmp(name, "cpu", 3) ? name : name + 3 + strspn(name + 3, "0123456789");
    if (*after_core == '_') *after_core = '.';
    double sum = json_number_value(json_object_get(figures, name)) + amount;
    json_object_set_new(figures, name, isfinite(sum) ? json_real(sum) : json_null());
    free(name);
}

static double figure_of(const json_t *figures, const char *part, size_t length, const char *label) {
    char *name = format_text("%.*s.%s", (int)length, part, label);
    double figure = json_get_figure(figures, name);
    free(name);
    return figure;
}

static const char *ending(const char *name, const char *end) {
    size_t length = strlen(name), size = strlen(end);
    return length > size && !strcmp(name + length - size, end) ? name + length - size : NULL;
}

/* The whole machine's IPC is the sum of its cores'. */
static json_t *whole_machine(json_t *figures) {
    json_t *totals = json_object(), *value;
    const char *name, *end;
    double longest = 0, mispredicts = 0;
    json_object_foreach(figures, name, value) {
        if (!(end = ending(name, ".instructions"))) continue;
        size_t length = (size_t)(end - name);
        double count = json_number_value(value),
               cycles = figure_of(figures, name, length, "cycles");
        add(totals, "", "ipc", count / cycles);
        add(totals, "", "instructions", count);
        longest = fmax(longest, cycles);
        mispredicts += figure_of(figures, name, length, "branch.mpki") * count;
    }
    add(totals, "", "cycles", longest);
    add(totals, "", "branch.mpki", mispredicts / json_get_figure(totals, "instructions"));
    return totals;
}

static void put_figures(struct sheet *sheet, json_t *figures) {
    json_t *all = whole_machine(figures), *value;
    const char *name, *end;
    json_object_foreach(figures, name, value) {
        json_object_set(all, name, value);
        char *part = copy_text(name);
        double own = figure_of(figures, name, strcspn(name, "."), "instructions");
        if ((end = ending(name, ".cycles"))) {
            part[end - name] = '\0';
            add(all, part, "ipc", own / json_number_value(value));
        } else if ((end = ending(name, ".total.miss"))) {
            part[end - name] = '\0';
            add(all, part, "mpki",
                1000 * json_number_value(value) /
                    (isnan(own) ? json_get_figure(all, "instructions") : own));
        }
        free(part);
    }
    json_object_foreach(all, name, value) sheet_put_number(sheet, name, json_get_figure(all, name));
    json_decref(all);
    json_object_clear(figures);
}

bool is_champsim_text(const char *text) {
    return strstr(text, region_mark) || strstr(text, "*** ChampSim") ||
           strstr(text, "Heartbeat CPU ");
}

static void add_after(json_t *figures, const char *part, const char *label, const char *line,
                      const char *mark) {
    const char *found = strstr(line, mark);
    if (!found) return;
    char *end = NULL;
    double figure = strtod(found += strlen(mark), &end);
    add(figures, part, label, end == found ? NAN : figure);
}

static void read_core_line(json_t *figures, const char *line) {
    char *part = format_text("cpu%.*s", (int)strspn(line, "0123456789"), line);
    if (strstr(line, "cumulative IPC:")) {
        add_after(figures, part, "instructions", line, "instructions:");
        add_after(figures, part, "cycles", line, "cycles:");
    }
    add_after(figures, part, "branch.accuracy", line, "Branch Prediction Accuracy:");
    add_after(figures, part, "branch.mpki", line, "MPKI:");
    free(part);
}

/* "cpu0->cpu0_L1D LOAD ACCESS: 5 HIT: 4 MISS: 1"; older versions have nothing before the arrow. */
static void read_cache_line(json_t *figures, char *line) {
    const char *cache = strsep(&line, " \t"), *arrow = strstr(cache, "->");
    if (!line) return;
    /* These figures are the cache's own, though they are printed for each core. */
    bool repeated = arrow && strncmp(cache, "cpu0->", 6) != 0 && strncmp(arrow, "->cpu", 5) != 0;
    if (arrow) cache = arrow + 2;
    line = trim(line);
    if (!repeated) add_after(figures, cache, "miss_latency", line, "AVERAGE MISS LATENCY:");
    const char *type = strsep(&line, " \t");
    if (!line) return;
    char *part = format_text("%s.%s", cache, strcmp(type, "WRITEBACK") ? type : "WRITE");
    line = trim(line);
    if (strncmp(line, "ACCESS:", 7) == 0) {
        add_after(figures, part, "access", line, "ACCESS:");
        add_after(figures, part, "hit", line, " HIT:");
        add_after(figures, part, "miss", line, " MISS:");
    } else if (strncmp(line, "REQUESTED:", 10) == 0 && !repeated) {
        add_after(figures, part, "requested", line, "REQUESTED:");
        add_after(figures, part, "issued", line, "ISSUED:");
        add_after(figures, part, "useful", line, "USEFUL:");
        add_after(figures, part, "useless", line, "USELESS:");
    }
    free(part);
}

struct text_reader {
    json_t *figures;
    const char *queue; /* the DRAM queue last named */
};

static void read_line(struct text_reader *reader, char *line) {
    if (strncmp(line, "CPU ", 4) == 0) {
        read_core_line(reader->figures, line + 4);
    } else if (strstr(line, "ROW_BUFFER_")) {
        if (strstr(line, "Q ROW_")) reader->queue = strstr(line, "WQ ") ? "dram.wq" : "dram.rq";
        add_after(reader->figures, reader->queue, "row_buffer_hit", line, "ROW_BUFFER_HIT:");
        add_after(reader->figures, reader->queue, "row_buffer_miss", line, "ROW_BUFFER_MISS:");
    } else {
        read_cache_line(reader->figures, line);
    }
}

bool champsim_text_read(char *text, struct sheet *sheet, struct error *error) {
    struct text_reader reader = {json_object(), "dram.rq"};
    const char *trace = "";
    bool inside = false;
    for (size_t number = 1; text; number++) {
        char *line = trim(strsep(&text, "\n"));
        bool starts = strstr(line, region_mark) != NULL;
        if (inside && (starts || !text || strstr(line, "Total Simulation Statistics"))) {
            put_figures(sheet, reader.figures);
            inside = false;
        }
        if (strncmp(line, "CPU 0 runs ", 11) == 0) trace = line + 11;
        if (starts) {
            sheet_add_row(sheet, number);
            sheet_put(sheet, "trace", trace);
            inside = true;
        } else if (inside) {
            read_line(&reader, line);
        }
    }
    json_decref(reader.figures);
    return sheet->row_count ||
           fail(error, "%s: ChampSim did not finish: there is no '%s'", sheet->name, region_mark);
}

bool is_champsim_json(const json_t *document) {
    return json_is_object(json_object_get(json_array_get(document, 0), "roi"));
}

/* Of a list or an object of numbers, or of one number. */
static double sum_of(json_t *numbers) {
    double sum = json_number_value(numbers);
    const char *name;
    json_t *number;
    size_t i;
    json_array_foreach(numbers, i, number) sum += json_number_value(number);
    json_object_foreach(numbers, name, number) sum += json_number_value(number);
    return sum;
}

static void add_accesses(json_t *figures, const char *cache, const char *type, json_t *counts) {
    char *part = format_text("%s.%s", cache, type);
    double hits = sum_of(json_object_get(counts, "hit"));
    double misses = sum_of(json_object_get(counts, "miss"));
    add(figures, part, "access", hits + misses);
    add(figures, part, "hit", hits);
    add(figures, part, "miss", misses);
    free(part);
}

static void add_cache(json_t *figures, const char *name, json_t *cache) {
    static const char *const plain[][2] = {{"prefetch requested", "prefetch.requested"},
                                           {"prefetch issued", "prefetch.issued"},
                                           {"useful prefetch", "prefetch.useful"},
                                           {"useless prefetch", "prefetch.useless"},
                                           {"miss latency", "miss_latency"}};
    const char *type;
    json_t *counts;
    json_object_foreach(cache, type, counts) {
        if (!json_object_get(counts, "miss")) continue;
        add_accesses(figures, name, "total", counts);
        add_accesses(figures, name, type, counts);
    }
    for (size_t i = 0; i < COUNT_OF(plain); i++)
        if (json_object_get(cache, plain[i][0]))
            add(figures, name, plain[i][1], json_get_figure(cache, plain[i][0]));
}

static void add_region(json_t *figures, json_t *region) {
    const char *name;
    json_t *part, *value;
    size_t i;
    json_array_foreach(json_object_get(region, "cores"), i, part) {
        char *core = format_text("cpu%zu", i);
        double instructions = json_get_figure(part, "instructions");
        add(figures, core, "instructions", instructions);
        add(figures, core, "cycles", json_get_figure(part, "cycles"));
        add(figures, core, "branch.mpki",
            1000 * sum_of(json_object_get(part, "mispredict")) / instructions);
        free(core);
    }
    json_object_foreach(region, name, part) add_cache(figures, name, part);
    json_array_foreach(json_object_get(region, "DRAM"), i, part) {
        json_object_foreach(part, name, value) {
            if (strlen(name) > 3 && !strncmp(name + 1, "Q ", 2))
                add(figures, *name == 'W' ? "dram.wq" : "dram.rq", name + 3, sum_of(value));
        }
    }
}

void champsim_json_read(const json_t *document, struct sheet *sheet) {
    json_t *figures = json_object(), *phase;
    size_t i;
    json_array_foreach(document, i, phase) {
        const char *trace = json_string_value(json_array_get(json_object_get(phase, "traces"), 0));
        sheet_add_row(sheet, 0);
        sheet_put(sheet, "trace", trace ? trace : "");
        add_region(figures, json_object_get(phase, "roi"));
        put_figures(sheet, figures);
    }
    json_decref(figures);
}
