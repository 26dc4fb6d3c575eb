/* The readers behind results_file_read. To add a format, define one in a file of its own, and name
 * it here and in the table of results_file.c. */
#pragma once
#include "experiments/import/formats/results_file.h"
#include "experiments/import/sheet_parts.h"

#include <jansson.h>

struct results_content {
    const char *text; /* with '\n' after each line */
    json_t *json;     /* if it is JSON; several documents, a line each, are one list */
};

struct results_reader {
    const char *format;
    enum results_kind kind; /* `read` may change it */
    bool reads_json;
    bool (*recognises)(struct results_content content);
    bool (*read)(struct results_content content, struct reading_options options,
                 struct results_file *file, struct error *error);
};

extern const struct results_reader champsim_text_reader, champsim_json_reader, gem5_text_reader,
    gem5_json_reader, zsim_reader, sniper_reader, perf_text_reader, perf_csv_reader,
    perf_json_reader, google_json_reader, google_csv_reader, google_console_reader, go_reader,
    go_json_reader, hyperfine_json_reader, hyperfine_csv_reader, hyperfine_summary_reader,
    varisim_reader, json_list_reader;

/* Goes through a text: `struct line_walk walk = {text}; while (walk_on(&walk)) use(walk.line);` */
struct line_walk {
    const char *rest;
    char *line; /* a copy without its end and colour codes, which may be changed */
    size_t number, room;
};
bool walk_on(struct line_walk *walk);
void walk_stop(struct line_walk *walk); /* only where it is left before its end */

bool starts_with(const char *text, const char *start);
bool ends_with(const char *text, const char *end);
/* Whether some line starts so, after any blanks. */
bool has_line_starting(const char *text, const char *start);
/* NAN unless the whole word is a finite number. */
double number_in(const char *word);

/* Each fills cells of the last row. */
void put_json_value(struct sheet *sheet, const char *name, const json_t *value);
void put_json_members(struct sheet *sheet, json_t *object);
void put_measure(struct sheet *sheet, const char *name, double value, const char *unit);

/* Makes that the default metric, if the file has it. */
void prefer_metric(struct results_file *file, const char *metric);
/* For a log with a row for each time that it wrote its statistics. */
bool keep_dump(struct sheet *sheet, uint64_t dump, struct error *error);
