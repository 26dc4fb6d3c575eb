/* How readers fill a sheet. */
#pragma once
#include "experiments/import/sheet.h"

/* Gives the whole file as UTF-8 with '\n' after each line, and names the sheet after it. */
bool sheet_load_text(const char *path, struct sheet *sheet, struct buffer *text,
                     struct error *error);
bool sheet_from_text(const char *text, struct sheet_options options, struct sheet *sheet,
                     struct error *error);
/* Turns the first row of headings into names, and takes out all that is not data. */
bool sheet_find_data(struct sheet *sheet, enum header_choice header, struct error *error);

void sheet_add_row(struct sheet *sheet, size_t line);
/* Each sets a cell of the last row, and adds the column if it is new. */
void sheet_put_at(struct sheet *sheet, size_t index, const char *text);
void sheet_put(struct sheet *sheet, const char *name, const char *text);
void sheet_put_number(struct sheet *sheet, const char *name, double number);
/* Of a column that was put by name. The first unit stays. */
void sheet_set_unit(struct sheet *sheet, const char *name, const char *unit);
/* Fails if the sheet is overfull. */
bool sheet_fits(const struct sheet *sheet, struct error *error);
void sheet_keep_rows(struct sheet *sheet, const bool *kept);

__attribute__((format(printf, 3, 4))) void sheet_remark(struct sheet *sheet, size_t row,
                                                        const char *format, ...);
