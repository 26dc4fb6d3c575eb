#include "report/grid.h"

#include "base/json.h"

static void add_cells(json_t *row, const char *kinds, va_list cells) {
    for (; *kinds; kinds++)
        json_array_append_new(row, *kinds == 't' ? json_text(va_arg(cells, const char *))
                                                 : json_figure(va_arg(cells, double)));
}

void grid_add(json_t *grid, const char *kinds, ...) {
    json_t *row = json_array();
    va_list cells;
    va_start(cells, kinds);
    add_cells(row, kinds, cells);
    va_end(cells);
    json_array_append_new(grid, row);
}

void grid_extend(json_t *grid, const char *kinds, ...) {
    va_list cells;
    va_start(cells, kinds);
    add_cells(json_array_get(grid, json_array_size(grid) - 1), kinds, cells);
    va_end(cells);
}
