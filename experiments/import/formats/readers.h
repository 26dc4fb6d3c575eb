/* The readers behind results_file_read. Each may change `text`. */
#pragma once
#include "experiments/import/formats/results_file.h"
#include "experiments/import/sheet_parts.h"

#include <jansson.h>

bool is_gem5(const char *text);
bool gem5_read(char *text, uint64_t dump, struct sheet *sheet, struct error *error);

bool is_champsim_text(const char *text);
bool champsim_text_read(char *text, struct sheet *sheet, struct error *error);
bool is_champsim_json(const json_t *document);
void champsim_json_read(const json_t *document, struct sheet *sheet);

bool json_results_read(const json_t *document, struct results_file *source, struct error *error);
