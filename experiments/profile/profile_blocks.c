#include "base/allocate.h"
#include "experiments/judge/blocks.h"
#include "experiments/profile/profile.h"
#include "report/rows.h"
#include "report/source.h"

#include <string.h>

enum { ROWS_BRIEF = 10, ROWS_DETAILED = 40, OBJECTS_DETAILED = 5, NAME_WIDTH = 72 };

static const char *const nouns[] = {"function", "line", "lock", "cache line"};

static size_t no_more_than(size_t count, size_t most) {
    return count < most ? count : most;
}

/* Cheap rows are exact to many digits, which nobody needs. */
static void put_share(struct table *table, struct estimate share) {
    struct mark mark = {share.value, share.interval.low, share.interval.high};
    char text[32];
    snprintf(text, sizeof text, "%.2f", share.value);
    if (mark.high - mark.low > 0.005)
        table_estimate(table, mark);
    else
        table_number(table, share.value, text);
}

/* C++ names can fill a screen; the JSON has them whole. */
static void put_name(struct table *table, const char *name) {
    size_t length = strnlen(name, NAME_WIDTH);
    while (length && (name[length] & 0xc0) == 0x80) length--;
    table_cell(table, "%.*s%s", (int)length, name, name[length] ? "..." : "");
}

static void put_count(struct table *table, double count) {
    char text[32] = "";
    if (!isnan(count))
        snprintf(text, sizeof text, "%.*f", fabs(count) < 10 && count != round(count), count);
    table_number(table, count, text);
}

static void put_percent(struct table *table, double part, double whole) {
    char text[32] = "";
    if (isfinite(part / whole)) snprintf(text, sizeof text, "%.1f%%", 100 * part / whole);
    table_number(table, 100 * part / whole, text);
}

/* "memory 74%, core 20%" */
static void put_causes(struct table *table, const double *figures) {
    double left[CAUSES], cycles = figures[FIGURE_CYCLES];
    struct buffer text = {0};
    memcpy(left, figures, sizeof left);
    for (int shown = 0; shown < 2 && cycles != 0; shown++) {
        enum cost cause = main_cause(left, cycles < 0 ? -1 : 1);
        if (!(left[cause] / cycles >= 0.1)) break;
        buffer_print(&text, "%s%s %.0f%%", shown ? ", " : "", cause_name(cause),
                     100 * left[cause] / cycles);
        left[cause] = 0;
    }
    table_cell(table, "%s", text.data ? text.data : "");
    buffer_free(&text);
}

static void put_row(struct table *table, enum profile_view view, const struct profile_row *row,
                    double busy) {
    const double *figures = row->figures;
    put_name(table, row->name);
    put_share(table, row->share);
    if (view <= VIEW_LINE) {
        if (view == VIEW_LINE) put_name(table, row->function ? row->function : "");
        put_percent(table, figures[FIGURE_INCLUSIVE], busy);
        put_count(table, figures[COST_INSTRUCTIONS]);
        put_causes(table, figures);
    } else {
        table_cell(table, "%s", row->kind ? row->kind : row->sharing ? row->sharing : "");
        put_count(table, figures[view == VIEW_LOCK ? FIGURE_HOLDING : (size_t)COST_TRANSFERS]);
        put_count(table,
                  view == VIEW_LOCK ? figures[FIGURE_ACQUISITIONS] : (double)row->thread_count);
        if (view == VIEW_LOCK) put_percent(table, figures[FIGURE_CONTENDED_PERCENT], 100);
        put_name(table, row->site_count ? row->sites->name : "");
    }
    table_end_row(table);
}

static void costliest_rows(struct report *report, enum profile_view view,
                           const struct case_profile *of, enum report_level level) {
    static const char *const headings[] = {
        "function\ttime (%)\twith callees\tinstructions\tcauses",
        "line\ttime (%)\tfunction\twith callees\tinstructions\tcauses",
        "lock\twaiting (%)\tkind\tcycles held\tacquisitions\tcontended\tcalled from",
        "cache line\ttime (%)\tsharing\ttransfers\tthreads\tused by"};
    struct table *table = report_table(
        report, level,
        (struct caption){
            "rows", report_text(report, "The costliest %ss of %s", nouns[view], of->name),
            view == VIEW_LOCK
                ? "Waiting is a share of all threads' time. Counts are for one run."
                : "Time is that of all cores while they have a thread. Counts are for one run."});
    table_heading(table, headings[view]);
    for (size_t i = 0; i < no_more_than(of->row_count, ROWS_BRIEF); i++)
        put_row(table, view, &of->rows[i], of->totals[FIGURE_CYCLES]);
}

/* A table of the figures from `first` to before `end`. */
static void figure_table(struct report *report, struct caption caption, enum profile_view view,
                         const struct case_profile *of, size_t first, size_t end) {
    struct table *table = report_folded_table(report, SHOW_DETAIL, caption);
    table_cell(table, "%s", nouns[view]);
    for (size_t k = first; k < end; k++)
        if (of->totals[k] != 0)
            table_cell(table, "%s", k < CAUSES ? cause_name((enum cost)k) : figure_name(view, k));
    table_end_row(table);
    for (size_t i = 0; i <= no_more_than(of->row_count, ROWS_DETAILED); i++) {
        put_name(table, i ? of->rows[i - 1].name : "all");
        for (size_t k = first; k < end; k++)
            if (of->totals[k] != 0)
                put_count(table, i ? of->rows[i - 1].figures[k] : of->totals[k]);
        table_end_row(table);
    }
}

static void cause_chart(struct report *report, enum profile_view view,
                        const struct case_profile *of) {
    size_t count = no_more_than(of->row_count, ROWS_BRIEF);
    struct row_chart chart = rows_for(report, nouns[view], "share of the time (%)", count);
    chart.parts = report_allocate(report, chart.part_count = CAUSES, sizeof *chart.parts);
    for (size_t k = 0; k < CAUSES; k++) chart.parts[k] = cause_name((enum cost)k);
    for (size_t i = 0; i < count; i++) {
        double *parts = report_allocate(report, CAUSES, sizeof *parts);
        for (size_t k = 0; k < CAUSES; k++)
            parts[k] = 100 * of->rows[i].figures[k] / of->totals[FIGURE_CYCLES];
        chart.rows[chart.count++] = (struct row){
            .label = of->rows[i].name,
            .note = report_text(report, "%s", format_percent(of->rows[i].share.value).text),
            .values = parts,
            .count = CAUSES};
    }
    if (count)
        report_chart(
            report,
            (struct caption){"causes", "Time by cause", "The causes are those of the CPI stack."},
            &bar_chart, &chart);
}

static void site_table(struct report *report, enum report_level level,
                       const struct profile_row *row) {
    struct table *table = report_table(
        report, level,
        (struct caption){"sites", report_text(report, "What uses %.100s", row->name), NULL});
    table_heading(table, row->kind ? "called from\tacquisitions\tcycles waiting"
                                   : "used by\treads\twrites");
    for (const struct profile_site *site = row->sites; site && site < row->sites + row->site_count;
         site++) {
        put_name(table, site->name);
        put_count(table, row->kind ? site->acquisitions : site->reads);
        put_count(table, row->kind ? site->waiting : site->writes);
        table_end_row(table);
    }
}

static void thread_table(struct report *report, enum report_level level,
                         const struct profile_row *row) {
    struct table *table = report_table(
        report, level,
        (struct caption){"offsets", report_text(report, "Bytes of the line of %.100s", row->name),
                         NULL});
    table_heading(table, "thread\treads\twrites");
    for (size_t i = 0; i < row->thread_count; i++)
        table_row(table, "ntt", (double)row->threads[i].thread, row->threads[i].reads,
                  row->threads[i].writes);
}

static void object_details(struct report *report, const struct case_profile *of,
                           enum report_level level) {
    for (size_t i = 0; i < no_more_than(of->row_count, OBJECTS_DETAILED); i++) {
        const struct profile_row *row = &of->rows[i];
        bool leads = !i && row->share.value >= 1 && row->thread_count <= ROWS_BRIEF;
        if (row->sharing) thread_table(report, leads ? level : SHOW_DETAIL, row);
        site_table(report, SHOW_DETAIL, row);
        if (row->advice && i)
            report_note(report, SHOW_DETAIL, "%s is falsely shared: %s.", row->name, row->advice);
    }
}

static void spread_blocks(struct report *report, enum profile_view view,
                          const struct case_profile *of, enum report_level level) {
    struct buffer text = {0};
    if (!(of->cov_percent > 0)) return;
    if (of->cov_percent < 0.1) level = SHOW_DETAIL;
    for (size_t i = 0; i < no_more_than(of->spread_count, 3); i++)
        buffer_print(&text, "%s%.0f%% to %.100s", i ? ", " : "", of->spread[i].share.value,
                     of->spread[i].name);
    if (text.data)
        report_note(report, level,
                    "Run time varies by %s (CoV); a slower run's extra time goes %s.",
                    format_percent(of->cov_percent).text, text.data);
    else
        report_note(report, level,
                    "Run time varies by %s (CoV); %s show no %s to account for that.",
                    format_percent(of->cov_percent).text,
                    report_counted(report, (double)of->runs, "run"), nouns[view]);
    buffer_free(&text);
    struct table *table =
        report_table(report, SHOW_DETAIL,
                     (struct caption){"variability", "What accounts for the spread between runs",
                                      "The part of a slower run's extra time that goes to each. "
                                      "The intervals hold together."});
    table_cell(table, "%s", nouns[view]);
    table_cell(table, "share of the spread (%%)");
    table_end_row(table);
    for (size_t i = 0; i < no_more_than(of->spread_count, ROWS_DETAILED); i++) {
        put_name(table, of->spread[i].name);
        put_share(table, of->spread[i].share);
        table_end_row(table);
    }
}

static void source_blocks(struct report *report, const struct annotated_file *file) {
    struct source_line *lines = allocate(file->count, sizeof *lines);
    for (size_t i = 0; i < file->count; i++)
        lines[i] = (struct source_line){file->lines[i].number, file->lines[i].text,
                                        file->lines[i].share, file->lines[i].note};
    report_source(report, SHOW_PAGE,
                  (struct caption){"source", file->path, "Each line's own share of the time."},
                  lines, file->count);
    free(lines);
}

static void case_blocks(struct report *report, const struct profile *profile,
                        const struct case_profile *of, enum report_level level) {
    enum profile_view view = profile->view;
    costliest_rows(report, view, of, level);
    if (view > VIEW_LINE) object_details(report, of, level);
    spread_blocks(report, view, of, level);
    if (view <= VIEW_LINE) {
        cause_chart(report, view, of);
        figure_table(report, (struct caption){"cycles", "Cycles by cause", NULL}, view, of, 0,
                     CAUSES);
        figure_table(report,
                     (struct caption){"events", "Instructions, mispredictions and misses", NULL},
                     view, of, CAUSES, COSTS);
    }
    if (of->frame_count)
        report_chart(report,
                     (struct caption){"flame", report_text(report, "Flame graph of %s", of->name),
                                      "A function's width is its time with its callees."},
                     &flame_chart,
                     &(struct flame_graph){of->frames, of->frame_count, "cycles", false});
    for (size_t i = 0; i < of->file_count; i++) source_blocks(report, &of->files[i]);
}

static void difference_table(struct report *report, const struct profile *profile) {
    const char *first = profile->cases[0].name, *second = profile->cases[1].name;
    struct table *table = report_table(
        report, SHOW_BRIEF,
        (struct caption){
            "difference", report_text(report, "From %s to %s", first, second),
            "Only changes that chance does not explain are listed. The intervals hold together."});
    table_cell(table, "%s", nouns[profile->view]);
    table_cell(table, "part (%%)");
    table_cell(table, "%s before", profile->unit);
    table_cell(table, "after");
    table_cell(table, "%s",
               profile->view <= VIEW_LINE   ? "causes"
               : profile->view == VIEW_LOCK ? "kind"
                                            : "sharing");
    table_end_row(table);
    size_t shown = 0;
    for (size_t i = 0; i < profile->difference_count && shown < ROWS_BRIEF; i++) {
        const struct profile_row *row = &profile->differences[i];
        if (!row->changed || fabs(row->share.value) < 0.1) continue;
        put_name(table, row->name);
        put_share(table, row->share);
        put_count(table, row->first);
        put_count(table, row->second);
        if (profile->view <= VIEW_LINE)
            put_causes(table, row->figures);
        else
            table_cell(table, "%s", row->kind ? row->kind : row->sharing ? row->sharing : "");
        table_end_row(table);
        shown++;
    }
    if (shown)
        report_note(report, SHOW_BRIEF,
                    "From %s to %s. The %s intervals hold together; other %ss changed little, or "
                    "only as chance would have it.",
                    first, second, format_level(profile->confidence).text, nouns[profile->view]);
    else
        report_note(report, SHOW_BRIEF, "No %s changed by more than chance explains.",
                    nouns[profile->view]);
}

static void difference_blocks(struct report *report, const struct profile *profile) {
    const struct judgement *judgement = profile->judgement;
    struct judgement_view view = {.noun = "case", .within_section = true, .few_figures = true};
    bool decided = judgement->pair_count && (judgement->pairs->verdict == VERDICT_A ||
                                             judgement->pairs->verdict == VERDICT_B);
    difference_table(report, profile);
    if (decided && profile->view <= VIEW_LINE &&
        fabs(profile->idle_difference) > fabs(profile->whole_difference.value) / 2)
        report_note(
            report, SHOW_BRIEF,
            "The cores' idle time changes too, by %+.0f %s; --by lock shows what threads wait for.",
            profile->idle_difference, profile->unit);
    if (profile->changed_frame_count)
        report_chart(
            report,
            (struct caption){
                "flame-difference", "Differential flame graph",
                report_text(report,
                            "The widths are those of the busier case. Colours show the change "
                            "from %s to %s, where it is not noise.",
                            profile->cases[0].name, profile->cases[1].name)},
            &flame_chart,
            &(struct flame_graph){profile->changed_frames, profile->changed_frame_count,
                                  profile->unit, true});
    report_section(report, SHOW_DETAIL, "Run time");
    judgement_summary_blocks(report, judgement, view, SHOW_DETAIL);
    for (size_t k = 0; k < profile->case_count; k++) {
        report_section(report, SHOW_DETAIL, profile->cases[k].name);
        case_blocks(report, profile, &profile->cases[k], SHOW_DETAIL);
    }
    judgement_methods(report, judgement);
    buffer_print(&report->methods,
                 "Rows were matched by name, and their differences have Welch intervals "
                 "that hold together by Bonferroni's rule. ");
}

void profile_blocks(struct report *report, const struct profile *profile) {
    const struct case_profile *first = profile->cases;
    report->subject =
        report_text(report, "%s%s%s by %s", first->name, profile->judgement ? " and " : "",
                    profile->judgement ? first[1].name : "", nouns[profile->view]);
    report->scope =
        (struct figure_scope){profile->judgement ? NULL : report_text(report, "%s", first->name),
                              "cycles", profile->confidence};
    report_headline(report, "%s", profile->sentence);
    buffer_print(&report->methods,
                 "Every dispatch slot was charged to an instruction and a cause. ");
    if (profile->judgement) {
        difference_blocks(report, profile);
    } else {
        case_blocks(report, profile, first, SHOW_BRIEF);
        const char *method = report_text(
            report, "Shares are means of %s%s.", report_counted(report, (double)first->runs, "run"),
            first->runs > 1 ? report_text(report, ", with %s Student t intervals",
                                          format_level(profile->confidence).text)
                            : "");
        if (first->row_count) report_note(report, SHOW_BRIEF, "%s", method);
        buffer_print(&report->methods, "%s The seeds started at %zu. ", method, first->first_seed);
    }
    if (first->runs > 1) report_note(report, SHOW_BRIEF, "%s", profile->variation);
    for (size_t i = 0; i < profile->warnings.count; i++)
        report_warning(report, SHOW_BRIEF, "%s", profile->warnings.at[i]);
}
