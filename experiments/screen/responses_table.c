#include "base/allocate.h"
#include "base/text.h"
#include "experiments/import/names.h"
#include "experiments/import/numeral.h"
#include "experiments/screen/tables.h"

#include <string.h>
#include <strings.h>

#define NO_COLUMN SIZE_MAX

enum role { ROLE_NONE, ROLE_SIGN, ROLE_RESPONSE };

struct response_reader {
    struct screening *screening;
    struct sheet *sheet;
    size_t rows;
    enum role *roles;
    size_t number_column, workload_column;
    size_t *configuration_of, *workload_of; /* by row of the sheet */
    struct error *error;
};

static int sign_of(const char *cell) {
    if (name_is_among(cell, "high hi") || strcmp(cell, "+") == 0) return 1;
    if (name_is_among(cell, "low lo") || strcmp(cell, "-") == 0) return -1;
    struct numeral numeral = numeral_read(cell);
    double number = fabs(numeral.with_point) == 1 ? numeral.with_point : numeral.with_comma;
    return (number == 1) - (number == -1);
}

/* Most is enough, so that a mistyped sign is an error and does not make the column a response. */
static bool holds_signs(const struct response_reader *reader, size_t column) {
    size_t counts[3] = {0};
    for (size_t row = 0; row < reader->rows; row++)
        counts[1 + sign_of(sheet_cell(reader->sheet, row, column))]++;
    return counts[0] && counts[2] && 4 * counts[1] <= reader->rows;
}

static enum role role_of(struct response_reader *reader, size_t column) {
    const char *name = reader->sheet->columns[column].name;
    if (strncasecmp(name, SETTING_PREFIX, strlen(SETTING_PREFIX)) == 0) return ROLE_NONE;
    if (holds_signs(reader, column)) return ROLE_SIGN;
    if (name_is_among(name, "configuration config"))
        reader->number_column = column;
    else if (name_is_among(name, "workload benchmark"))
        reader->workload_column = column;
    else if (!is_index_name(name) && !name_is_among(name, "run seed replicate") &&
             sheet_is_numeric(reader->sheet, column))
        return ROLE_RESPONSE;
    return ROLE_NONE;
}

static size_t count_of_role(const struct response_reader *reader, enum role role) {
    size_t count = 0;
    for (size_t i = 0; i < reader->sheet->column_count; i++) count += reader->roles[i] == role;
    return count;
}

static bool find_roles(struct response_reader *reader, const char *metric) {
    const struct sheet *sheet = reader->sheet;
    size_t chosen = NO_COLUMN;
    if (metric && !sheet_find(sheet, metric, &chosen, reader->error)) return false;
    for (size_t column = 0; column < sheet->column_count; column++) {
        enum role role = column == chosen ? ROLE_RESPONSE : role_of(reader, column);
        reader->roles[column] =
            role == ROLE_RESPONSE && metric && column != chosen ? ROLE_NONE : role;
    }
    size_t responses = count_of_role(reader, ROLE_RESPONSE);
    if (!responses)
        return fail(reader->error, "%s: there is no column of responses; add one for each workload",
                    sheet->name);
    if (responses > 1 && reader->workload_column != NO_COLUMN)
        return fail(reader->error, "%s: %zu columns could be the response; choose with --metric",
                    sheet->name, responses);
    return count_of_role(reader, ROLE_SIGN) <= TABLE_FACTOR_LIMIT ||
           fail(reader->error, "%s: more than the limit of %d factors", sheet->name,
                TABLE_FACTOR_LIMIT);
}

static bool read_signs(const struct response_reader *reader, size_t row, char *signs) {
    const struct sheet *sheet = reader->sheet;
    for (size_t column = 0; column < sheet->column_count; column++) {
        if (reader->roles[column] != ROLE_SIGN) continue;
        int sign = sign_of(sheet_cell(sheet, row, column));
        if (!sign)
            return sheet_fail(sheet, row, reader->error, "'%.80s' under %.200s is not 1 or -1",
                              sheet_cell(sheet, row, column), sheet->columns[column].name);
        *signs++ = sign > 0 ? '+' : '-';
    }
    return true;
}

static bool check_orthogonal(const struct response_reader *reader) {
    const struct screening *screening = reader->screening;
    size_t faulty[2];
    if (design_is_orthogonal(&screening->design, faulty)) return true;
    bool alone = faulty[0] == faulty[1];
    return fail(reader->error,
                "%s: the design is not orthogonal: %.200s%s%.200s in half of its %zu "
                "configurations; is one missing?",
                reader->sheet->name, screening->factors.at[faulty[0]],
                alone ? "" : " does not agree with ",
                alone ? " is not high" : screening->factors.at[faulty[1]], screening->design.rows);
}

/* Rows with the same signs are runs of one configuration. */
static bool read_design(struct response_reader *reader) {
    struct screening *screening = reader->screening;
    for (size_t column = 0; column < reader->sheet->column_count; column++)
        if (reader->roles[column] == ROLE_SIGN)
            words_add(&screening->factors, copy_text(reader->sheet->columns[column].name));
    size_t columns = screening->factors.count;
    char *signs = allocate(columns + 1, 1);
    struct name_set seen = {0};
    bool read = true;
    for (size_t row = 0; read && row < reader->rows; row++) {
        read = read_signs(reader, row, signs);
        if (read) reader->configuration_of[row] = name_set_add(&seen, signs);
        if (seen.names.count > TABLE_CONFIGURATION_LIMIT)
            read =
                sheet_fail(reader->sheet, row, reader->error,
                           "more than the limit of %d configurations", TABLE_CONFIGURATION_LIMIT);
    }
    size_t cells = seen.names.count * columns;
    screening->design = (struct design){seen.names.count, columns, allocate(cells, sizeof(bool))};
    for (size_t i = 0; i < cells; i++)
        screening->design.high[i] = seen.names.at[i / columns][i % columns] == '+';
    name_set_free(&seen);
    free(signs);
    return read && check_orthogonal(reader);
}

static bool match_plan(struct response_reader *reader, const struct plan *plan) {
    const struct sheet *sheet = reader->sheet;
    size_t count = plan->design.rows;
    screening_adopt(reader->screening, plan);
    if (reader->number_column == NO_COLUMN && reader->rows != count)
        return fail(
            reader->error,
            "%s has no columns of 1 and -1, and its %zu rows are not the %zu of the design; "
            "keep the exported columns, or repeat the options of --export",
            sheet->name, reader->rows, count);
    for (size_t row = 0; row < reader->rows; row++) {
        uint64_t number = row + 1;
        const char *cell = reader->number_column == NO_COLUMN
                               ? NULL
                               : sheet_cell(sheet, row, reader->number_column);
        if (cell && (!parse_count(cell, &number, reader->error) || number - 1 >= count))
            return sheet_fail(sheet, row, reader->error,
                              "'%.80s' is not a configuration from 1 to %zu", cell, count);
        reader->configuration_of[row] = number - 1;
    }
    return true;
}

static bool find_workloads(struct response_reader *reader) {
    const struct sheet *sheet = reader->sheet;
    struct words *names = &reader->screening->workloads;
    struct name_set seen = {0};
    for (size_t row = 0; reader->workload_column != NO_COLUMN && row < reader->rows; row++)
        reader->workload_of[row] =
            name_set_add(&seen, sheet_cell(sheet, row, reader->workload_column));
    for (size_t i = 0; i < seen.names.count; i++) words_add(names, copy_text(seen.names.at[i]));
    for (size_t column = 0; !seen.names.count && column < sheet->column_count; column++)
        if (reader->roles[column] == ROLE_RESPONSE)
            words_add(names, copy_text(sheet->columns[column].name));
    name_set_free(&seen);
    return names->count <= SCREEN_WORKLOAD_LIMIT ||
           fail(reader->error, "%s: more than the limit of %d workloads", sheet->name,
                SCREEN_WORKLOAD_LIMIT);
}

static bool read_responses(struct response_reader *reader) {
    struct screening *screening = reader->screening;
    screening_reserve(screening);
    for (size_t column = 0, first = 0; column < reader->sheet->column_count; column++) {
        if (reader->roles[column] != ROLE_RESPONSE) continue;
        double *values = sheet_numbers(reader->sheet, column, reader->error);
        if (!values) return false;
        for (size_t row = 0; row < reader->rows; row++)
            if (isfinite(values[row]))
                screening_add(screening, first + reader->workload_of[row],
                              reader->configuration_of[row], values[row]);
        free(values);
        first++;
    }
    return true;
}

static bool check_complete(const struct response_reader *reader) {
    const struct screening *screening = reader->screening;
    size_t count = screening->design.rows;
    for (size_t i = 0; i < screening->workloads.count * count; i++) {
        if (screening->responses[i].count) continue;
        size_t row = 0;
        while (row < reader->rows && reader->configuration_of[row] != i % count) row++;
        char *cause = format_text("%.200s has no response to configuration %zu, and every effect "
                                  "needs them all",
                                  screening->workloads.at[i / count], i % count + 1);
        if (row < reader->rows)
            sheet_fail(reader->sheet, row, reader->error, "%s", cause);
        else
            fail(reader->error, "%s: %s", reader->sheet->name, cause);
        free(cause);
        return false;
    }
    return true;
}

bool screening_from_responses(struct screening *screening, struct sheet *sheet, const char *metric,
                              const struct plan *plan, struct error *error) {
    /* Printed tables end with the effects. */
    size_t rows = sheet->row_count -
                  name_is_among(sheet_cell(sheet, sheet->row_count - 1, 0), "effect effects");
    struct response_reader reader = {.screening = screening,
                                     .sheet = sheet,
                                     .rows = rows,
                                     .roles = allocate(sheet->column_count, sizeof(enum role)),
                                     .number_column = NO_COLUMN,
                                     .workload_column = NO_COLUMN,
                                     .configuration_of = allocate(rows, sizeof(size_t)),
                                     .workload_of = allocate(rows, sizeof(size_t)),
                                     .error = error};
    bool read =
        find_roles(&reader, metric) &&
        (count_of_role(&reader, ROLE_SIGN) ? read_design(&reader) : match_plan(&reader, plan)) &&
        find_workloads(&reader) && read_responses(&reader) && check_complete(&reader);
    free(reader.roles);
    free(reader.configuration_of);
    free(reader.workload_of);
    return read;
}
