/* The sentence, tables and figures of an uncertainty analysis. */
#include "base/allocate.h"
#include "experiments/uncertainty/result.h"
#include "report/rows.h"

#include <string.h>

static size_t count_answers(const struct uncertain_output *output, enum yes_or_no answer) {
    size_t count = 0;
    for (size_t i = 0; i < output->index_count; i++)
        count += output->indices[i].above_noise == answer;
    return count;
}

/* Results of version 0.1 have no test of their indices, which count where there is no noise. */
static bool is_ranked(const struct uncertain_output *output, const struct sobol_index *index) {
    if (!output->fit || !output->fit->good || isnan(index->total)) return false;
    return index->above_noise ? index->above_noise == ANSWER_YES : !(output->seed_sd > 0);
}

static void put_ranking(struct buffer *text, const struct uncertain_output *output) {
    if (!output->fit || (output->sd == 0 && !(output->seed_sd > 0))) return;
    const struct sobol_index *leader = NULL;
    for (size_t i = 0; output->matters_most && i < output->index_count; i++)
        if (strcmp(output->indices[i].name, output->matters_most) == 0)
            leader = &output->indices[i];
    if (count_answers(output, ANSWER_NO) == output->index_count && output->seed_sd > 0)
        buffer_print(text, "; no parameter is shown to matter beside seed noise, whose own is %s",
                     format_figure(output->seed_sd, 0).text);
    else if (!output->fit->good || count_answers(output, ANSWER_NO) == output->index_count)
        buffer_print(text, "; the surrogate fits too badly to say which parameter matters");
    else if (leader && output->index_count > 1)
        buffer_print(text, "; %s matters most, with a part in %.0f%% of the variance", leader->name,
                     100 * leader->total);
    else if (output->index_count > 1 && !count_answers(output, ANSWER_UNKNOWN))
        buffer_print(text, "; no one parameter is shown to matter most");
}

char *output_sentence(const struct uncertain_output *output) {
    struct buffer text = {0};
    bool has_unit = output->unit && *output->unit && strcmp(output->unit, output->name) != 0;
    buffer_print(&text, "%s has a mean of %s%s%s", output->name,
                 output->mean_interval ? format_estimate(output->mean_interval->mark).text
                                       : format_figure(output->mean, output->sd).text,
                 has_unit ? " " : "", has_unit ? output->unit : "");
    if (output->mean_interval)
        buffer_print(&text, " (%s confidence)",
                     format_level(output->mean_interval->confidence).text);
    buffer_print(&text, " and a standard deviation of %s", format_figure(output->sd, 0).text);
    put_ranking(&text, output);
    buffer_print(&text, ".");
    return text.data;
}

static void add_spread_figure(struct table *table, double value, double sd) {
    table_number(table, value, format_figure(value, sd).text);
}

static double quantile_of(const struct uncertain_output *output, double proportion) {
    for (size_t i = 0; i < output->quantile_count; i++)
        if (output->quantiles[i].proportion == proportion) return output->quantiles[i].value;
    return NAN;
}

static void show_outputs(struct report *report, const struct uncertainty_result *result) {
    bool noisy = false;
    for (size_t i = 0; i < result->output_count; i++) noisy |= !isnan(result->outputs[i].seed_sd);
    struct table *table = report_table(
        report, SHOW_BRIEF,
        (struct caption){
            "outputs", "Over the parameters' distributions",
            "Seed noise is the sd between runs at one point, and is taken out of the "
            "other figures. The fit's error is its root-mean-square miss at fresh points."});
    table_heading(table,
                  report_text(report, "output\tmean\tsd\t5%% quantile\t95%% quantile%s%s",
                              noisy ? "\tseed noise" : "", result->rule ? "\tfit's error" : ""));
    for (const struct uncertain_output *output = result->outputs;
         output < result->outputs + result->output_count; output++) {
        table_cell(table, "%s", output->name);
        if (output->mean_interval)
            table_estimate(table, output->mean_interval->mark);
        else
            add_spread_figure(table, output->mean, output->sd);
        table_figure(table, output->sd);
        add_spread_figure(table, quantile_of(output, 0.05), output->sd);
        add_spread_figure(table, quantile_of(output, 0.95), output->sd);
        if (noisy) table_figure(table, output->seed_sd);
        double miss = output->fit ? output->fit->rmse : NAN, share = 100 * miss / output->sd;
        if (result->rule)
            table_number(table, miss,
                         isfinite(share)
                             ? report_text(report, "%.3g, %.0f%% of the sd", miss, share)
                             : format_figure(miss, 0).text);
        table_end_row(table);
    }
}

static void show_parameters(struct report *report, const struct uncertainty_result *result) {
    struct table *table =
        report_table(report, SHOW_DETAIL, (struct caption){"inputs", "Uncertain parameters", NULL});
    table_heading(table, "parameter\tdistribution\tmean\tsd");
    for (size_t i = 0; i < result->parameter_count; i++) {
        const struct parameter_facts *parameter = &result->parameters[i];
        table_cell(table, "%s", parameter->name);
        table_cell(table, "%s", parameter->distribution);
        add_spread_figure(table, parameter->mean, parameter->sd);
        table_figure(table, parameter->sd);
        table_end_row(table);
    }
}

static void show_distribution(struct report *report, const struct uncertain_output *output) {
    size_t count = output->bin_count;
    struct curve curve = {"bins", 0, report_allocate(report, count + 1, sizeof(struct point)),
                          count ? count + 1 : 0};
    for (size_t i = 0; i < count; i++) {
        curve.points[i] =
            (struct point){.x = output->bins[i].low, .y = 100 * output->bins[i].share};
        curve.points[i + 1].x = output->bins[i].high;
    }
    bool has_unit = output->unit && *output->unit && strcmp(output->unit, output->name) != 0;
    struct curve_chart chart = {
        has_unit ? report_text(report, "%s (%s)", output->name, output->unit) : output->name,
        "chance of each bin (%)",
        &curve,
        1,
        CURVE_FILLED_STEPS,
        .x_rule = {"mean", output->mean},
        .from_zero = true};
    const char *text =
        count == 1
            ? "The parameters are not seen to change it."
            : "Over the parameters' distributions, without the outermost thousandth at each end.";
    report_chart(report,
                 (struct caption){"distribution",
                                  report_text(report, "Distribution of %s", output->name), text},
                 &line_chart, &chart);
    struct table *table = report_folded_table(
        report, SHOW_DETAIL,
        (struct caption){"quantiles", report_text(report, "Quantiles of %s", output->name), NULL});
    table_cell(table, "chance of no more (%%)");
    table_cell(table, "%s", output->name);
    table_end_row(table);
    for (size_t i = 0; i < output->quantile_count; i++) {
        table_figure(table, round(1e6 * output->quantiles[i].proportion) / 1e4);
        add_spread_figure(table, output->quantiles[i].value, output->sd);
        table_end_row(table);
    }
}

static int by_total(const void *a, const void *b) {
    double x = ((const struct row *)a)->marks[0].value, y = ((const struct row *)b)->marks[0].value;
    return (x < y) - (x > y);
}

static void show_ranking(struct report *report, const struct uncertain_output *output,
                         enum report_level level) {
    const char *parts[] = {"alone (first order)", "with others (total less first order)"};
    struct row_chart chart =
        rows_for(report, "parameter", "share of the variance (%)", output->index_count);
    chart.parts = parts;
    chart.part_count = COUNT_OF(parts);
    struct buffer unranked = {0}, shares = {0};
    for (size_t i = 0; i < output->index_count; i++) {
        const struct sobol_index *index = &output->indices[i];
        if (!is_ranked(output, index)) {
            buffer_print(&unranked, "%s%s", unranked.size ? ", " : "", index->name);
            continue;
        }
        double total = 100 * index->total, *values = report_allocate(report, 2, sizeof *values);
        values[0] = 100 * index->first_order;
        values[1] = total - values[0];
        chart.rows[chart.count++] =
            (struct row){index->name, report_text(report, "%.1f%%", total), .values = values,
                         .count = 2, .marks = {{.value = total}}};
    }
    qsort(chart.rows, chart.count, sizeof *chart.rows, by_total);
    for (size_t i = 0; i < chart.count; i++)
        buffer_print(&shares, "%s%s %s", i ? ", " : "", chart.rows[i].label, chart.rows[i].note);
    if (chart.count) {
        report_note(report, level, "Parts in the variance of %s: %s%s%s.", output->name,
                    shares.data, unranked.size ? "; not told from noise and the fit's error: " : "",
                    unranked.size ? unranked.data : "");
        report_chart(
            report,
            (struct caption){"sobol", report_text(report, "Sobol indices of %s", output->name),
                             "What each parameter's uncertainty adds. An interaction counts for "
                             "each parameter in it, so the totals may pass 100%."},
            &bar_chart, &chart);
    }
    buffer_free(&unranked);
    buffer_free(&shares);
}

static void show_indices(struct report *report, const struct uncertain_output *output) {
    struct table *table = report_folded_table(
        report, SHOW_DETAIL,
        (struct caption){
            "all-indices",
            report_text(report, "All Sobol indices of the surrogate of %s", output->name), NULL});
    table_heading(table, "parameter\tfirst-order\ttotal\tabove noise");
    for (const struct sobol_index *index = output->indices;
         index && index < output->indices + output->index_count; index++) {
        if (isnan(index->total)) continue;
        table_cell(table, "%s", index->name);
        table_number(table, index->first_order,
                     format_figure(round(1e4 * index->first_order) / 1e4, 0).text);
        table_number(table, index->total, format_figure(round(1e4 * index->total) / 1e4, 0).text);
        table_cell(table, "%s", (const char *[]){"not tested", "no", "yes"}[index->above_noise]);
        table_end_row(table);
    }
}

static const char *method_in_words(struct report *report, const struct uncertainty_result *result) {
    const struct rule_facts *rule = result->rule;
    const char *evaluations = report_counted(report, result->simulations, "evaluation");
    if (!rule)
        return report_text(report, "Monte Carlo took %s at %s", evaluations,
                           report_counted(report, result->draws, "random point"));
    return report_text(report, "Polynomial chaos of order %s took %s at %s and %s",
                       format_figure(rule->order, 0).text, evaluations,
                       report_counted(report, rule->nodes, "node"),
                       report_counted(report, rule->checks, "fresh point"));
}

static void describe_method(struct report *report, const struct uncertainty_result *result) {
    struct buffer *text = &report->methods;
    if (!result->model.workload) buffer_print(text, "The model is %s", result->model.name);
    for (size_t i = 0; i < result->model.formulas.count; i++)
        buffer_print(text, "%s %s", i ? ";" : ":", result->model.formulas.at[i]);
    if (!result->model.workload) buffer_print(text, ". ");
    for (size_t i = 0; i < result->parameter_count; i++)
        buffer_print(text, "%s%s ~ %s", i ? "; " : "The uncertain parameters are independent: ",
                     result->parameters[i].name, result->parameters[i].distribution);
    buffer_print(text, ". %s (seed %s). ", method_in_words(report, result),
                 format_figure(result->seed, 0).text);
    if (result->rule)
        buffer_print(text,
                     "Means, standard deviations and Sobol indices come from its coefficients, and "
                     "distributions from %s of it (He et al., ICCAD 2019). ",
                     report_counted(report, result->draws, "draw"));
}

void uncertainty_blocks(struct report *report, const struct uncertainty_result *result) {
    const char *model = report_text(report, "%s", result->model.name);
    report->subject =
        report_text(report, "%s with %s", model,
                    report_counted(report, (double)result->parameter_count, "uncertain parameter"));
    report->scope = (struct figure_scope){.workload = model};
    report_headline(report, "%s",
                    result->output_count
                        ? (char *)report_keep(report, output_sentence(result->outputs))
                        : "This analysis has no output.");
    for (size_t i = 0; i < result->warnings.count; i++)
        report_warning(report, SHOW_BRIEF, "%s", result->warnings.at[i]);
    show_outputs(report, result);
    for (size_t i = 0; i < result->threshold_count; i++)
        report_note(report, SHOW_BRIEF, "P(%s) = %s", result->thresholds[i].condition,
                    format_percent(100 * result->thresholds[i].probability).text);
    report_note(report, SHOW_BRIEF, "%s.", method_in_words(report, result));
    if (result->placement) report_note(report, SHOW_BRIEF, "%s", result->placement);
    show_parameters(report, result);
    for (size_t i = 0; i < result->output_count; i++) {
        const struct uncertain_output *output = &result->outputs[i];
        report->scope.metric = report_text(report, "%s", output->name);
        report_section(report, SHOW_PAGE, output->name);
        if (i)
            report_note(report, SHOW_DETAIL, "%s",
                        (char *)report_keep(report, output_sentence(output)));
        show_distribution(report, output);
        show_ranking(report, output, output->index_count > 1 ? SHOW_BRIEF : SHOW_PAGE);
        show_indices(report, output);
    }
    describe_method(report, result);
}
