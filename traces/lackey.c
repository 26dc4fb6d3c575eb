/* What `valgrind --tool=lackey --trace-mem=yes` prints: "I  00401000,5", " L 00403000,4". */
#include "traces/references.h"

#include <ctype.h>
#include <string.h>

/* Such as "==1234== Command: ls", and the superblocks of --trace-superblocks. */
static bool is_valgrinds_own(const char *word) {
    return (word[0] == word[1] && strchr("=-*", word[0]) && isdigit((unsigned char)word[2])) ||
           strcmp(word, "SB") == 0;
}

static bool parse(const struct line_fields *fields, struct memory_reference *reference,
                  struct error *error) {
    static const char letters[] = "ILSM";
    static const enum reference_kind kinds[] = {REFERENCE_FETCH, REFERENCE_LOAD, REFERENCE_STORE,
                                                REFERENCE_MODIFY};
    const char *word = fields->at[0], *letter = strchr(letters, toupper((unsigned char)*word));
    if (is_valgrinds_own(word)) return true;
    if (!letter || word[1] || fields->count != 3)
        return fail(error, "expected I, L, S or M and then ADDRESS,SIZE; if this is the program's "
                           "own output, keep it apart with Valgrind's --log-file");
    reference->kind = kinds[letter - letters];
    return field_number(fields->at[1], 16, "address", &reference->address, error) &&
           field_number(fields->at[2], 10, "size", &reference->size, error);
}

static const struct reference_format format = {.parse = parse};

/* The lines of I and M fit extended din too, which has no commas. */
static bool recognise(const struct trace_start *start) {
    size_t ours = references_recognise(&format, start->text);
    size_t dins = references_recognise(&din_format, start->text);
    return ours > dins || (ours && ours == dins && strchr(start->text, ','));
}

static bool read_lackey(struct trace *trace, struct lines *lines, uint64_t needed,
                        struct error *error) {
    return references_read(&format, trace, lines, needed, error);
}

const struct trace_reader lackey_reader = {recognise, .read_lines = read_lackey,
                                           .lacks = REFERENCE_LACKS};
