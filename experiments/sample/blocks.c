/* A sample's sentence, tables and figures. */
#include "base/allocate.h"
#include "base/json.h"
#include "experiments/sample/result.h"
#include "report/rows.h"

#include <string.h>

enum { MACHINE_CURVES = 6, UNIT_POINTS = 600, ERROR_POINTS = 40 };

/* A speedup keeps the direction that it has in the table: the later machine over the earlier. */
static void put_comparison(struct buffer *text, const struct sample_result *result,
                           const struct sampled_speedup *pair) {
    bool several = result->machine_count > 2;
    if (result->winner && several)
        buffer_print(text, "%s is the fastest of %zu machines; of the two fastest, ",
                     result->winner, result->machine_count);
    else if (result->winner)
        buffer_print(text, "%s wins: ", result->winner);
    else if (result->leading_pair)
        buffer_print(text, several ? "No machine is shown to be the fastest; of the two fastest, "
                                   : "Neither machine is shown to be faster: ");
    bool just_named = result->winner && !several && strcmp(result->winner, pair->b) == 0;
    buffer_print(text, "%s is %s times as fast as %s", just_named ? "it" : pair->b,
                 format_estimate(pair->ratio.mark).text, pair->a);
}

char *sample_sentence(const struct sample_result *result) {
    if (!result->machine_count) return copy_text("This sample has no estimate.");
    struct buffer text = {0};
    double confidence = result->machines->cpi.confidence;
    if (result->speedup_count)
        put_comparison(&text, result,
                       result->leading_pair ? result->leading_pair : result->speedups);
    else
        buffer_print(&text, "The CPI of %s is %s", json_get_text(result->workload, "name"),
                     format_estimate(result->machines->cpi.mark).text);
    buffer_print(&text, " (%s confidence%s, for one page placement).",
                 format_level(confidence).text,
                 result->leading_pair && result->machine_count > 2 ? " over all pairs" : "");
    return text.data;
}

static void show_estimates(struct report *report, const struct sample_result *result) {
    struct table *table = report_table(report, SHOW_BRIEF,
                                       (struct caption){"estimates", "Estimates for the whole run",
                                                        "Each interval stands alone."});
    table_cell(table, "machine");
    table_cell(table, "CPI");
    if (result->speedup_count) table_cell(table, "speedup over %s", result->speedups->a);
    table_end_row(table);
    for (size_t i = 0; i < result->machine_count; i++) {
        table_cell(table, "%s", result->machines[i].name);
        table_estimate(table, result->machines[i].cpi.mark);
        if (i && i <= result->speedup_count)
            table_estimate(table, result->speedups[i - 1].ratio.mark);
        table_end_row(table);
    }
}

static void add_precision(struct table *table, const char *what, const char *name,
                          const struct ratio_estimate *ratio) {
    table_cell(table, "%s of %s", what, name);
    table_number(table, ratio->error_percent, format_percent(ratio->error_percent).text);
    table_figure(table, ratio->units_needed);
}

static void show_precision(struct report *report, const struct sample_result *result) {
    struct table *table = report_table(
        report, SHOW_DETAIL,
        (struct caption){"precision", "Error, and the units that it takes",
                         "A unit is slow on all machines or on none, so a speedup needs fewer."});
    table_heading(table, report_text(report, "estimate\terror\tunits for %s\tthan CPI needs",
                                     format_percent(result->sampling.error_percent).text));
    for (size_t i = 0; i < result->machine_count; i++) {
        add_precision(table, "CPI", result->machines[i].name, &result->machines[i].cpi);
        table_end_row(table);
    }
    for (size_t i = 0; i < result->speedup_count; i++) {
        const struct sampled_speedup *speedup = &result->speedups[i];
        double saving = speedup->units_needed_for_cpi / speedup->ratio.units_needed;
        add_precision(table, "speedup", speedup->b, &speedup->ratio);
        if (isfinite(saving) && saving > 0)
            table_number(table, saving,
                         report_text(report, "%.1f times %s", fmax(saving, 1 / saving),
                                     saving < 1 ? "more" : "fewer"));
        table_end_row(table);
    }
}

static void show_design(struct report *report, const struct sample_result *result) {
    const struct sampling_design *design = &result->sampling;
    report_note(report, SHOW_BRIEF, "%s of %s instructions, %s, from %s instructions (%s timed).",
                report_counted(report, design->units, "unit"),
                format_figure(design->unit_size, 0).text, design->method,
                format_figure(design->instructions, 0).text,
                format_percent(result->machines->timed_percent).text);
    if (result->placement) report_note(report, SHOW_BRIEF, "%s", result->placement);
    for (size_t i = 0; i < design->pilot_count; i++)
        report_note(report, SHOW_DETAIL, "A pilot of %s had an error of %s.",
                    report_counted(report, design->pilots[i].units, "unit"),
                    format_percent(design->pilots[i].error_percent).text);
    if (design->allowance_percent > 0)
        report_note(
            report, SHOW_DETAIL,
            "The intervals allow %g%% for warming only the L2 between units; --warming full "
            "needs none.",
            design->allowance_percent);
}

static void draw_estimates(struct report *report, const struct sample_result *result) {
    const char *interval = report_text(report, "estimate with %s interval",
                                       format_level(result->machines->cpi.confidence).text);
    struct row_chart chart =
        rows_for(report, "machine", "cycles per instruction", result->machine_count);
    chart.mark_names[0] = interval;
    for (size_t i = 0; i < result->machine_count; i++)
        add_estimate_row(report, &chart, result->machines[i].name, result->machines[i].cpi.mark)
            ->colour = i;
    report_chart(report, (struct caption){"cpi", "CPI of the whole run", "Lower is better."},
                 &forest_chart, &chart);
    if (!result->speedup_count) return;
    chart = rows_for(report, "machine",
                     report_text(report, "speedup over %s (times as fast)", result->speedups->a),
                     result->speedup_count);
    chart.mark_names[0] = interval;
    chart.rule = (struct chart_rule){"no difference", 1};
    for (size_t i = 0; i < result->speedup_count; i++)
        add_estimate_row(report, &chart, result->speedups[i].b, result->speedups[i].ratio.mark)
            ->colour = i + 1;
    report->scope.metric = "seconds";
    report_chart(
        report,
        (struct caption){"speedups", "Speedups",
                         "All machines ran the same units, so what they have in common cancels."},
        &forest_chart, &chart);
    report->scope.metric = "cpi";
}

static void draw_units(struct report *report, const struct sample_result *result) {
    struct number_list starts = result->sampling.starts;
    size_t stride = starts.count / UNIT_POINTS + 1;
    struct curve curves[MACHINE_CURVES];
    struct curve_chart chart = {"place in the run (instructions)", "cycles per instruction", curves,
                                .style = CURVE_POINTS, .from_zero = true};
    for (size_t i = 0; i < result->machine_count && i < MACHINE_CURVES; i++) {
        struct curve *curve = &curves[chart.count++];
        *curve = (struct curve){result->machines[i].name, i,
                                report_allocate(report, UNIT_POINTS + 1, sizeof(struct point)), 0};
        for (size_t unit = 0; unit < starts.count; unit += stride)
            curve->points[curve->count++] = (struct point){
                .x = starts.at[unit], .y = number_list_at(result->machines[i].values, unit)};
    }
    const char *text = report_text(
        report, "Each dot is one timed unit%s. The more they scatter, the more units it takes.",
        stride > 1 ? report_text(report, "; one in %zu is drawn", stride) : "");
    report_chart(report, (struct caption){"units", "The units", text}, &line_chart, &chart);
}

/* The error that was found, scaled as a standard error of a sample without replacement scales. */
static void add_error_curve(struct report *report, struct curve_chart *chart, const char *name,
                            const struct ratio_estimate *ratio,
                            const struct sampling_design *design) {
    double units = ratio->units, population = design->population;
    double allowance = fmax(0, design->allowance_percent), error = ratio->error_percent - allowance;
    if (!(error > 0 && units < population) || chart->count == MACHINE_CURVES) return;
    struct curve *curve = &chart->curves[chart->count];
    *curve = (struct curve){name, chart->count++,
                            report_allocate(report, ERROR_POINTS + 1, sizeof(struct point)),
                            ERROR_POINTS + 1};
    double least = ceil(units / 4), most = fmin(population, 32 * units);
    for (size_t i = 0; i < curve->count; i++) {
        double count = round(least * pow(most / least, (double)i / ERROR_POINTS));
        double scale = sqrt(fmax(0, 1 / count - 1 / population) / (1 / units - 1 / population));
        curve->points[i] = (struct point){.x = count, .y = allowance + error * scale};
    }
}

static void draw_error(struct report *report, const struct sample_result *result) {
    const struct sampling_design *design = &result->sampling;
    struct curve curves[MACHINE_CURVES];
    struct curve_chart chart = {"units",
                                "error (%)",
                                curves,
                                .x_rule = {"upright: the units here", design->units},
                                .y_rule = {"level: the goal", design->error_percent},
                                .from_zero = true,
                                .logarithmic_x = true};
    for (size_t i = 0; i < result->machine_count; i++)
        add_error_curve(report, &chart, report_text(report, "CPI of %s", result->machines[i].name),
                        &result->machines[i].cpi, design);
    for (size_t i = 0; i < result->speedup_count; i++)
        add_error_curve(report, &chart, report_text(report, "speedup of %s", result->speedups[i].b),
                        &result->speedups[i].ratio, design);
    if (!chart.count) return;
    report_chart(
        report,
        (struct caption){"error", "Error against the number of units",
                         "Projected from this sample: four times the units about halve the "
                         "sampling error. Any allowance for warming stays."},
        &line_chart, &chart);
}

static void draw_scaling(struct report *report, const struct sampled_machine *machine) {
    const struct burst_analysis *analysis = machine->autocorrelation;
    size_t count = analysis->length_count;
    struct curve curves[] = {
        {"more units", 0, report_allocate(report, count + 1, sizeof(struct point)), count},
        {"longer units", 1, report_allocate(report, count + 1, sizeof(struct point)), count}};
    for (size_t i = 0; i < count; i++) {
        const struct unit_scaling *scaling = &analysis->lengths[i];
        curves[0].points[i] = (struct point){.x = scaling->times, .y = scaling->more};
        curves[1].points[i] = (struct point){.x = scaling->times, .y = scaling->longer};
    }
    struct curve_chart chart = {"instructions measured (times as many)",
                                "error (times the present one)",
                                curves,
                                COUNT_OF(curves),
                                CURVE_MARKED,
                                .from_zero = true,
                                .whole_x = true};
    report_chart(
        report,
        (struct caption){report_text(report, "more-or-longer %s", machine->name),
                         report_text(report, "More units or longer ones, on %s", machine->name),
                         "Where neighbouring units are alike, a longer unit adds little."},
        &line_chart, &chart);
}

static void show_bursts(struct report *report, const struct sampled_machine *machine) {
    const struct burst_analysis *analysis = machine->autocorrelation;
    const char *advice = "More units and longer ones pay about equally";
    if (strcmp(analysis->verdict, "more") == 0) advice = "More units pay better than longer ones";
    if (strcmp(analysis->verdict, "longer") == 0)
        advice = "Longer units pay better than more of them";
    report_note(report, SHOW_BRIEF,
                "%s on %s. Counting each unit's warm-up, --unit-size %s needs the fewest timed "
                "instructions.",
                advice, machine->name, format_figure(analysis->best_unit_size, 0).text);
    struct buffer lags = {0};
    for (size_t i = 0; i < analysis->lags.count; i++)
        buffer_print(&lags, isfinite(analysis->lags.at[i]) ? " %.2f" : " n/a",
                     analysis->lags.at[i]);
    report_note(report, SHOW_BRIEF, "Autocorrelation from %s, for units 1 to %zu apart:%s",
                report_counted(report, analysis->bursts, "burst"), analysis->lags.count,
                lags.size ? lags.data : "");
    buffer_free(&lags);
    struct table *table = report_folded_table(
        report, SHOW_DETAIL,
        (struct caption){report_text(report, "error-left %s", machine->name),
                         report_text(report, "The error that would be left on %s", machine->name),
                         NULL});
    table_heading(table, "times as much measured\twith more units\twith longer units");
    for (size_t i = 0; i < analysis->length_count; i++) {
        const struct unit_scaling *scaling = &analysis->lengths[i];
        table_figure(table, scaling->times);
        table_number(table, 100 * scaling->more, format_percent(100 * scaling->more).text);
        table_number(table, 100 * scaling->longer, format_percent(100 * scaling->longer).text);
        table_end_row(table);
    }
}

static void describe_method(struct report *report, const struct sample_result *result) {
    const struct sampling_design *design = &result->sampling;
    buffer_print(
        &report->methods,
        "Of the %s instructions, %s of %s were measured (%s, seed %s), each after %s of "
        "timed warm-up; warming between units was `%s`. Intervals are at the %s level (%s), ",
        format_figure(design->instructions, 0).text, report_counted(report, design->units, "unit"),
        format_figure(design->unit_size, 0).text, design->method,
        format_figure(design->seed, 0).text, format_figure(design->unit_warmup, 0).text,
        design->warming, format_level(result->machines->cpi.confidence).text,
        result->machines->cpi.method);
    if (design->allowance_percent > 0)
        buffer_print(&report->methods, "and allow %g%% for the bias of warming. ",
                     design->allowance_percent);
    else
        buffer_print(&report->methods, "and leave out the bias of warming. ");
    if (result->placement && result->machine_count > 1)
        buffer_print(&report->methods, "All machines ran the same units with the same seed. ");
}

void sample_blocks(struct report *report, const void *sample_result) {
    const struct sample_result *result = sample_result;
    const char *workload = report_text(report, "%s", json_get_text(result->workload, "name"));
    report->subject = report_text(report, "%s, sampled in %s", workload,
                                  report_counted(report, result->sampling.units, "unit"));
    report_headline(report, "%s", (char *)report_keep(report, sample_sentence(result)));
    for (size_t i = 0; i < result->warnings.count; i++)
        report_warning(report, SHOW_BRIEF, "%s", result->warnings.at[i]);
    if (!result->machine_count) return;
    report->scope = (struct figure_scope){workload, "cpi", result->machines->cpi.confidence};
    report_section(report, SHOW_PAGE, "Estimates");
    show_estimates(report, result);
    draw_estimates(report, result);
    report_section(report, SHOW_PAGE, "Sampling");
    show_design(report, result);
    show_precision(report, result);
    draw_error(report, result);
    draw_units(report, result);
    for (size_t i = 0; i < result->machine_count; i++) {
        if (!result->machines[i].autocorrelation) continue;
        show_bursts(report, &result->machines[i]);
        if (i < MACHINE_CURVES) draw_scaling(report, &result->machines[i]);
    }
    describe_method(report, result);
}
