/* gem5's stats.txt: dumps between two rules, and in each a name and its value on a line. */
#include "base/allocate.h"
#include "base/text.h"
#include "experiments/import/formats/readers.h"

#include <inttypes.h>
#include <string.h>

static const char begin_mark[] = "Begin Simulation Statistics";
static const char end_mark[] = "End Simulation Statistics";

bool is_gem5(const char *text) {
    return strstr(text, begin_mark) != NULL;
}

static void put_statistic(struct sheet *sheet, char *line) {
    char *rest = NULL, *name = strtok_r(line, " \t", &rest);
    if (!name || *name == '#') return;
    rest[strcspn(rest, "#")] = '\0';
    /* A histogram on one line has a bar before each bucket. */
    bool buckets = *(rest = trim(rest)) == '|';
    rest += buckets;
    for (size_t i = 0; rest && (buckets || !i) && !sheet->overfull; i++) {
        char *value = trim(strsep(&rest, "|"));
        value[strcspn(value, " \t")] = '\0';
        /* Other new names differ from the old only as simTicks does from sim_ticks. */
        const char *usual = strcmp(name, "host_mem_usage") == 0 ? "host_memory" : name;
        char *bucket = buckets ? format_text("%.200s::%zu", name, i) : NULL;
        sheet_put(sheet, bucket ? bucket : usual, strcmp(value, "no_value") ? value : "");
        free(bucket);
    }
}

static bool keep_dump(struct sheet *sheet, uint64_t dump, struct error *error) {
    size_t count = sheet->row_count;
    if (dump == DUMP_ALL) return true;
    if (!dump && count > 1)
        sheet_remark(sheet, count - 1, "of %zu dumps the last is used; --dump chooses another",
                     count);
    if (!dump || dump == DUMP_LAST) dump = count;
    if (dump > count)
        return fail(error, "%s: there is no dump %" PRIu64 "; it has %zu", sheet->name, dump,
                    count);
    bool *kept = allocate(count, sizeof *kept);
    kept[dump - 1] = true;
    sheet_keep_rows(sheet, kept);
    free(kept);
    return true;
}

bool gem5_read(char *text, uint64_t dump, struct sheet *sheet, struct error *error) {
    bool inside = false;
    for (size_t number = 1; text; number++) {
        char *line = strsep(&text, "\n");
        if (strstr(line, begin_mark)) {
            if (inside) break;
            inside = true;
            sheet_add_row(sheet, number);
            sheet_put_number(sheet, "dump", (double)sheet->row_count);
        } else if (strstr(line, end_mark)) {
            inside = false;
        } else if (inside) {
            put_statistic(sheet, line);
        }
    }
    if (inside)
        return sheet_fail(sheet, sheet->row_count - 1, error,
                          "this dump is cut short: it has no '%s'", end_mark);
    return keep_dump(sheet, dump, error);
}
