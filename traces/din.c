/* Dinero's two formats: "2 408ed4", and the extended "r 1000 8". All numbers are hexadecimal, and
 * the rest of a line is a comment. */
#include "traces/references.h"

#include <ctype.h>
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

/* A line of a Ramulator CPU trace is two numbers too, but its first is a count of instructions. */
static bool starts_a_line_with_a_count(const char *text) {
    for (const char *line = text; line; line = strchr(line, '\n')) {
        line += strspn(line, " \t\n");
        size_t digits = strspn(line, "0123456789");
        bool is_label = digits == 1 && *line < '0' + LABELS;
        const char *second = line + digits + strspn(line + digits, " \t");
        if (digits && !is_label && second > line + digits && isdigit((unsigned char)*second))
            return true;
    }
    return false;
}

static bool recognise(const struct trace_start *start) {
    return references_recognise(&din_format, start->text) &&
           (strpbrk(start->text, "abcdefABCDEF") || !starts_a_line_with_a_count(start->text));
}

static bool read_din(struct trace *trace, struct lines *lines, uint64_t needed,
                     struct error *error) {
    return references_read(&din_format, trace, lines, needed, error);
}

const struct trace_reader din_reader = {recognise, .read_lines = read_din,
                                        .lacks = REFERENCE_LACKS};
