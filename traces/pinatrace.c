/* What Pin's example tool pinatrace writes: "0x401000: R 0x7ffc1000", and "#eof" at the end. Its
 * longer version adds the size and the value. */
#include "traces/references.h"

#include <string.h>
#include <strings.h>

/* As printf's %p writes it, which is without 0x on Windows. */
static bool read_pointer(const char *text, const char *what, uint64_t *pointer,
                         struct error *error) {
    return strcmp(text, "(nil)") == 0 || field_number(text, 16, what, pointer, error);
}

static bool parse(const struct line_fields *fields, struct memory_reference *reference,
                  struct error *error) {
    char *colon = strchr(fields->at[0], ':');
    bool reads = fields->count >= 3 && strcasecmp(fields->at[1], "R") == 0;
    bool writes = fields->count >= 3 && strcasecmp(fields->at[1], "W") == 0;
    if (!colon || colon[1] || !(reads || writes))
        return fail(error, "expected PC: R ADDRESS or PC: W ADDRESS");
    *colon = '\0';
    reference->kind = reads ? REFERENCE_LOAD : REFERENCE_STORE;
    return read_pointer(fields->at[0], "pc", &reference->pc, error) &&
           read_pointer(fields->at[2], "address", &reference->address, error) &&
           (fields->count < 5 ||
            field_number(fields->at[3], 10, "size", &reference->size, error)) &&
           (fields->count != 4 || fail(error,
                                       "'%.40s' follows the address: the tool was altered, "
                                       "and what that means is unknown",
                                       fields->at[3]));
}

const struct reference_format pinatrace_format = {parse, "#eof"};

static bool recognise(const struct trace_start *start) {
    return references_recognise(&pinatrace_format, start->text);
}

static bool read_pinatrace(struct trace *trace, struct lines *lines, uint64_t needed,
                           struct error *error) {
    return references_read(&pinatrace_format, trace, lines, needed, error);
}

const struct trace_reader pinatrace_reader = {recognise, .read_lines = read_pinatrace,
                                              .lacks = REFERENCE_LACKS};
