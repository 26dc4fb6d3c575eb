/* CSV that pandas, R and spreadsheets read as it is. Start with {.stream = STREAM}. */
#pragma once
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct csv_writer {
    FILE *stream;
    bool within_row;
};

/* Text that a spreadsheet would take for a formula gets an apostrophe before it. */
void csv_put_text(struct csv_writer *csv, const char *text);
/* Reads back exactly. What is not finite is an empty cell. */
void csv_put_number(struct csv_writer *csv, double number);
void csv_put_count(struct csv_writer *csv, uint64_t count);
void csv_end_row(struct csv_writer *csv);
