/* An outside simulator as the model: the points go out as a table, and the results come back. */
#include "base/allocate.h"
#include "base/output.h"
#include "base/warning.h"
#include "experiments/import/names.h"
#include "experiments/uncertainty/analysis.h"

/* In standard deviations: what rounding by a spreadsheet may do to a coordinate. */
#define COORDINATE_TOLERANCE 0.01

bool write_points(const struct uncertainty_analysis *analysis, struct error *error) {
    struct output output;
    if (!output_open(&output, analysis->settings->points, error)) return false;
    tabulate_points(&(struct csv_writer){.stream = output.stream}, NULL, analysis);
    if (!output_commit(&output, error)) return false;
    inform_user("wrote %zu points. Add a column for each result, and give the file to the same "
                "command as --results, in place of --points.",
                analysis->point_count);
    for (size_t i = 0; i < analysis->result.warnings.count; i++)
        warn_user("%s", analysis->result.warnings.at[i]);
    return true;
}

static bool has_column(const struct sheet *sheet, const char *name, size_t *column) {
    for (*column = 0; *column < sheet->column_count; ++*column)
        if (same_name(sheet->columns[*column].name, name)) return true;
    return false;
}

static bool is_result(const struct uncertainty_analysis *analysis, const struct sheet *sheet,
                      size_t column) {
    const char *name = sheet->columns[column].name;
    for (size_t i = 0; i < analysis->input_count; i++)
        if (same_name(name, analysis->inputs[i].name)) return false;
    return !name_is_among(name, POINT_COLUMNS) && !is_index_name(name) &&
           sheet_is_numeric(sheet, column);
}

static bool name_outputs(struct uncertainty_analysis *analysis, const struct sheet *sheet,
                         struct error *error) {
    struct words results = {0};
    for (size_t i = 0; i < sheet->column_count; i++)
        if (is_result(analysis, sheet, i)) words_add(&results, sheet->columns[i].name);
    bool named = (results.count || analysis->settings->metrics.count ||
                  fail(error, "%s: there is no column of results", sheet->name)) &&
                 read_outputs(analysis, &results, error);
    words_free(&results);
    return named;
}

/* Without a column "point", the rows are the points in order. */
static bool assign_rows(struct uncertainty_analysis *analysis, struct sheet *sheet,
                        struct error *error) {
    size_t column = 0, count = analysis->point_count;
    bool numbered = has_column(sheet, "point", &column), assigned = true;
    if (!numbered && sheet->row_count != count)
        return fail(error, "%s: there are %zu rows for %zu points, and no column 'point'",
                    sheet->name, sheet->row_count, count);
    double *numbers = numbered ? sheet_numbers(sheet, column, error) : NULL;
    if (numbered && !numbers) return false;
    bool *seen = allocate(count, sizeof *seen);
    for (size_t row = 0; assigned && row < sheet->row_count; row++) {
        double number = numbered ? numbers[row] : (double)row + 1;
        assigned = (number >= 1 && number <= (double)count && number == floor(number)) ||
                   sheet_fail(sheet, row, error, "the points are 1 to %zu, and '%.40s' is none",
                              count, sheet_cell(sheet, row, column));
        if (!assigned) break;
        add_evaluation(analysis, (size_t)number - 1, 0);
        seen[(size_t)number - 1] = true;
    }
    for (size_t i = 0; assigned && i < count; i++)
        assigned =
            seen[i] || fail(error, "%s: point %zu of %zu has no result", sheet->name, i + 1, count);
    free(seen);
    free(numbers);
    return assigned;
}

static bool check_coordinates(const struct uncertainty_analysis *analysis, struct sheet *sheet,
                              size_t input, struct error *error) {
    size_t column = 0, row = 0;
    if (!has_column(sheet, analysis->inputs[input].name, &column)) return true;
    double *numbers = sheet_numbers(sheet, column, error), wanted = 0;
    if (!numbers) return false;
    double tolerance = COORDINATE_TOLERANCE * polynomials_of(&analysis->marginals[input], 1).sd;
    for (; row < sheet->row_count; row++) {
        wanted = point_at(analysis, analysis->evaluations[row].point)[input];
        if (!(fabs(numbers[row] - wanted) <= tolerance)) break;
    }
    free(numbers);
    return row == sheet->row_count ||
           sheet_fail(sheet, row, error,
                      "%s is '%.40s', but this point has %.10g; the parameters, their order, the "
                      "method's options and --seed must be those that wrote the points",
                      analysis->inputs[input].name, sheet_cell(sheet, row, column), wanted);
}

static bool read_output(struct uncertainty_analysis *analysis, struct sheet *sheet, size_t output,
                        struct error *error) {
    const char *name = analysis->outputs.at[output];
    size_t column = 0, row = 0;
    if (!sheet_find(sheet, name, &column, error)) return false;
    double *numbers = sheet_numbers(sheet, column, error);
    if (!numbers) return false;
    for (; row < sheet->row_count && isfinite(numbers[row]); row++)
        analysis->values[row * analysis->outputs.count + output] = numbers[row];
    free(numbers);
    return row == sheet->row_count ||
           sheet_fail(sheet, row, error, "%s has no value, and every point needs one", name);
}

bool read_results(struct uncertainty_analysis *analysis, struct error *error) {
    struct sheet sheet;
    if (!sheet_read(analysis->settings->results, analysis->settings->sheet, &sheet, error))
        return false;
    bool read = name_outputs(analysis, &sheet, error) && assign_rows(analysis, &sheet, error);
    for (size_t i = 0; read && i < analysis->input_count; i++)
        read = check_coordinates(analysis, &sheet, i, error);
    for (size_t i = 0; read && i < analysis->outputs.count; i++)
        read = read_output(analysis, &sheet, i, error);
    sheet_warn(&sheet);
    sheet_free(&sheet);
    return read;
}
