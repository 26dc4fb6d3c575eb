/* Dinero's two formats: "2 408ed4", and the extended "r 1000 8". All numbers are hexadecimal, and
 * the rest of a line is a comment. */
#include "traces/references.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { WORD_BYTES = 4, LABELS = 6 };

static bool parse(const struct line_fields *fields, struct memory_reference *reference,
                  struct error *error) {
    static const char labels[] = "012345rwimcv";
    static const enum reference_kind kinds[LABELS] = {REFERENCE_LOAD,        REFERENCE_STORE,
                                                      REFERENCE_FETCH,       REFERENCE_LOAD,
                                                      REFERENCE_UNSUPPORTED, REFERENCE_UNSUPPORTED};
    const char *word = fields->at[0], *label = strchr(labels, tolower((unsigned char)*word));
    bool extended = isalpha((unsigned char)*word);
    if (!label || word[1] || fields->count < (extended ? 3U : 2U))
        return fail(error, "expected a label from 0 to 5 and an address, or one of r, w, i, m, c "
                           "and v, an address and a size");
    reference->kind = kinds[(label - labels) % LABELS];
    if (!field_number(fields->at[1], 16, "address", &reference->address, error)) return false;
    if (extended) {
        if (!field_number(fields->at[2], 16, "size", &reference->size, error)) return false;
        if (reference->kind == REFERENCE_UNSUPPORTED) reference->size = 0;
    } else if (reference->kind != REFERENCE_FETCH) {
        /* As Dinero IV does. */
        reference->address -= reference->address % WORD_BYTES;
        reference->size = WORD_BYTES;
    }
    return true;
}

const struct reference_format din_format = {.parse = parse};

/* Many files have lines of two numbers: tables, whose rows are numbered, and Ramulator's CPU
 * traces, which start with a count. Din has no commas; and if it shows no hexadecimal digit, it
 * must have neither a heading nor numbered rows nor other labels. */
static bool is_other_numbers(const char *text) {
    bool hexadecimal = false, foreign = false, numbered = true;
    long rows = 0;
    for (const char *line = text; line; line = strchr(line, '\n')) {
        line += strspn(line, " \t\n");
        if (!*line || *line == '#') continue;
        size_t label = isdigit((unsigned char)*line) ? strspn(line, "0123456789") : 1;
        const char *address = line + label + strspn(line + label, " \t");
        size_t length = strspn(address, "0123456789abcdefABCDEFxX");
        if (*address == ',' || *address == ';' ||
            (length && address > line + label && address[length] == ','))
            return true;
        if (address == line + label || !length || address[length] > ' ') {
            foreign |= !rows;
            continue;
        }
        long number = strtol(line, NULL, 10);
        hexadecimal |= isalpha((unsigned char)*line) || strspn(address, "0123456789") < length;
        foreign |= number >= LABELS;
        numbered &= number == ++rows;
    }
    return !hexadecimal && (foreign || (numbered && rows > 2));
}

static bool recognise(const struct trace_start *start) {
    return references_recognise(&din_format, start->text) && !is_other_numbers(start->text);
}

static bool read_din(struct trace *trace, struct lines *lines, uint64_t needed,
                     struct error *error) {
    return references_read(&din_format, trace, lines, needed, error);
}

const struct trace_reader din_reader = {recognise, .read_lines = read_din,
                                        .lacks = REFERENCE_LACKS};
