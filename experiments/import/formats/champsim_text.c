/* ChampSim's standard output. A cache's lines have had three forms:
 *
 *     L1D TOTAL ACCESS: ...              the championship kits: under each core's own line
 *     cpu0_L1D TOTAL ACCESS: ...         2022 likewise; in 2023 after all cores, a block a core
 *     cpu0->cpu0_L1D TOTAL ACCESS: ...   since 2024
 */
#include "base/allocate.h"
#include "base/text.h"
#include "experiments/import/formats/champsim.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static const char region_mark[] = "Region of Interest Statistics";
static const char whole_run_mark[] = "Total Simulation Statistics";

struct champsim_log {
    struct champsim_phase region, whole_run;
    struct champsim_phase *section; /* the one being read, or NULL */
    struct words traces;
    size_t core;       /* that was last named */
    const char *queue; /* the DRAM queue that was */
    bool has_phases;   /* as since 2023, when the caches left their cores' blocks */
    bool shifted;      /* 2023 prints the channel's name as the WQ's hits, and so on down */
};

/* NAN if the line lacks the mark, or no number follows it. */
static double figure_after(const char *line, const char *mark) {
    const char *found = strstr(line, mark);
    if (!found) return NAN;
    char *end = NULL;
    double figure = strtod(found += strlen(mark), &end);
    return end == found ? NAN : figure;
}

static void read_core_line(struct champsim_log *log, const char *line) {
    static const char *const marks[][2] = {{"instructions:", "instructions"},
                                           {"cycles:", "cycles"},
                                           {"Branch Prediction Accuracy:", "branch.accuracy"},
                                           {"MPKI:", "branch.mpki"}};
    size_t core = strtoul(line, NULL, 10);
    /* The second cache replacement championship spells it "cummulative". */
    bool counts = strstr(line, "mulative IPC:") != NULL;
    if (core >= CHAMPSIM_CORE_LIMIT || (!counts && !strstr(line, "Branch Prediction"))) return;
    if (counts) log->core = core;
    if (core >= log->section->core_count) log->section->core_count = core + 1;
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (strstr(line, marks[i][0]))
            figures_add(&log->section->figures, COMBINE_FIRST, figure_after(line, marks[i][0]),
                        "cpu%zu.%s", core, marks[i][1]);
}

static void read_dram_line(struct champsim_log *log, const char *line) {
    static const char *const marks[] = {"ROW_BUFFER_HIT:", "ROW_BUFFER_MISS:", "FULL:"};
    static const char *const names[] = {"row_buffer_hit", "row_buffer_miss"};
    if (strstr(line, "Q ROW_BUFFER_HIT:")) {
        log->queue = strstr(line, "WQ ") ? "wq" : "rq";
        log->shifted = strstr(line, "HIT: Channel") != NULL;
    }
    for (size_t i = 0; i < COUNT_OF(names) && log->queue; i++)
        if (strstr(line, marks[i + log->shifted]))
            figures_add(&log->section->figures, COMBINE_SUM,
                        figure_after(line, marks[i + log->shifted]), "dram.%s.%s", log->queue,
                        names[i]);
}

static void add_latency(struct logged_cache *cache, double latency) {
    if (!(latency > 0) || isinf(latency)) return;
    if (cache->first_latency == 0) cache->first_latency = latency;
    cache->latencies_differ |= latency != cache->first_latency;
    cache->inverse_latencies += 1 / latency;
}

static void add_prefetches(struct logged_cache *cache, const char *line) {
    static const char *const marks[][2] = {{"REQUESTED:", "requested"},
                                           {"ISSUED:", "issued"},
                                           {"USEFUL:", "useful"},
                                           {"USELESS:", "useless"}};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        figures_add(&cache->counts, COMBINE_FIRST, figure_after(line, marks[i][0]), "prefetch.%s",
                    marks[i][1]);
}

static char *next_word(char **line) {
    char *word = *line + strspn(*line, " \t"), *end = word + strcspn(word, " \t");
    *line = end + (*end != '\0');
    *end = '\0';
    return word;
}

static void read_cache_line(struct champsim_log *log, char *line) {
    char *name = next_word(&line), *type = next_word(&line), *arrow = strstr(name, "->");
    line += strspn(line, " \t");
    bool accesses = starts_with(line, "ACCESS:"), prefetches = starts_with(line, "REQUESTED:");
    if (!accesses && !prefetches && !(!strcmp(type, "AVERAGE") && starts_with(line, "MISS LAT")))
        return;
    bool under_core = !arrow && !log->has_phases;
    bool own = under_core && name_is_among(name, "L1D L1I L2C ITLB DTLB STLB");
    struct logged_cache *cache = champsim_cache_of(log->section, arrow ? arrow + 2 : name,
                                                   own ? log->core : CHAMPSIM_SHARED);
    if (!cache) return;
    cache->blocks += accesses && strcmp(type, "TOTAL") == 0;
    size_t core = under_core ? log->core : cache->blocks - 1;
    if (arrow && starts_with(name, "cpu")) core = strtoul(name + 3, NULL, 10);
    if (accesses)
        champsim_add_accesses(cache, type, core, figure_after(line, " HIT:"),
                              figure_after(line, " MISS:"));
    else if (prefetches)
        add_prefetches(cache, line);
    else
        add_latency(cache, figure_after(line, "LATENCY:"));
}

/* "CPU 0 runs a.xz"; in 2023 those of all cores are on one line. */
static void read_traces(struct champsim_log *log, const char *line) {
    if (starts_with(line, "CPU 0 ")) words_free_all(&log->traces);
    while ((line = strstr(line, " runs ")) && log->traces.count < CHAMPSIM_CORE_LIMIT) {
        line += strlen(" runs ");
        const char *next = strstr(line, "CPU ");
        words_add(&log->traces,
                  format_text("%.*s", (int)(next ? (size_t)(next - line) : strlen(line)), line));
    }
}

static void end_region(struct champsim_log *log, struct reading_options options,
                       struct results_file *file) {
    if (log->section != &log->region) return;
    champsim_put(&log->region, &log->whole_run, &log->traces, options, &file->sheet);
    file->unfinished |= !log->region.core_count;
    champsim_clear(&log->region);
    champsim_clear(&log->whole_run);
    log->section = NULL;
}

static bool read_log(struct results_content content, struct reading_options options,
                     struct results_file *file, struct error *error) {
    struct champsim_log log = {0};
    for (struct line_walk walk = {.rest = content.text}; walk_on(&walk);) {
        char *line = trim(walk.line);
        bool of_core = starts_with(line, "CPU ") && isdigit((unsigned char)line[4]);
        log.has_phases |= starts_with(line, "=== ");
        if (of_core && strstr(line, " runs ")) {
            end_region(&log, options, file);
            read_traces(&log, line);
        } else if (strstr(line, whole_run_mark)) {
            end_region(&log, options, file);
            log.section = &log.whole_run;
        } else if (strstr(line, region_mark)) {
            end_region(&log, options, file);
            log.section = &log.region;
            sheet_add_row(&file->sheet, walk.number);
        } else if (log.section && of_core) {
            read_core_line(&log, line + 4);
        } else if (log.section && (strstr(line, "ROW_BUFFER_") || starts_with(line, "FULL:"))) {
            read_dram_line(&log, line);
        } else if (log.section) {
            read_cache_line(&log, line);
        }
    }
    file->unfinished |= log.section == &log.region && log.region.core_count < log.traces.count;
    end_region(&log, options, file);
    champsim_clear(&log.whole_run);
    words_free_all(&log.traces);
    file->unfinished |= !file->sheet.row_count;
    return !file->unfinished || fail(error, "%s: ChampSim did not finish: its '%s' are not there",
                                     file->sheet.name, region_mark);
}

static bool is_champsim(struct results_content content) {
    return strstr(content.text, region_mark) || strstr(content.text, "*** ChampSim") ||
           strstr(content.text, "Heartbeat CPU ");
}

const struct results_reader champsim_text_reader = {"ChampSim output", RESULTS_LOG, false,
                                                    is_champsim, read_log};
