#include "traces/references.h"

#include "base/allocate.h"
#include "base/map.h"
#include "base/text.h"
#include "base/warning.h"
#include "traces/outline.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

enum { LINES_TO_RECOGNISE = 100, TITLE_LIMIT = 10, SIZE_LIMIT = 1 << 16 };
enum { LONGEST_INSTRUCTION = 15, BRANCH_LIMIT = 1 << 20 };

size_t references_recognise(const struct reference_format *format, const char *text) {
    if (!text) return 0;
    char *copy = copy_text(text), *rest = NULL;
    size_t references = 0, titles = 0, strangers = 0;
    for (char *line = copy; references + titles + strangers < LINES_TO_RECOGNISE &&
                            (line = strtok_r(line, "\n", &rest));
         line = NULL) {
        struct line_fields fields = fields_split(line);
        struct memory_reference reference = {0};
        struct error unused;
        if (!fields.count) continue;
        if (!format->parse(&fields, &reference, &unused))
            ++*(references ? &strangers : &titles);
        else if (reference.kind != REFERENCE_NONE)
            references++;
    }
    free(copy);
    return references > strangers && titles <= TITLE_LIMIT ? references : 0;
}

struct reference_reader {
    struct trace *trace;
    struct file_counts *counts;
    struct outline instruction; /* it is stored when the next one shows where it led */
    uint64_t length;            /* of its encoding, or 0 if unknown */
    bool waiting, fetched;      /* whether there is one; whether there has been a fetch */
    struct map branches;        /* the instructions that have been seen to jump */
    uint64_t unsupported, unsized;
    size_t titles, first_title;
    bool finished; /* the tool's last line has come */
};

/* A branch shows only as a jump of the pc, and so counts as conditional. A repeated string
 * instruction stays where it is. */
static void infer_branch(struct reference_reader *reader, uint64_t next_pc) {
    struct outline *instruction = &reader->instruction;
    uint64_t step = next_pc - instruction->pc;
    instruction->taken =
        step && (reader->length ? step != reader->length : step > LONGEST_INSTRUCTION);
    instruction->target = next_pc;
    if (instruction->taken && reader->branches.count < BRANCH_LIMIT)
        map_insert(&reader->branches, instruction->pc);
    if (instruction->taken || map_find(&reader->branches, instruction->pc))
        instruction->transfer = UOP_BRANCH;
}

static void end_instruction(struct reference_reader *reader) {
    if (reader->waiting) outline_store(&reader->instruction, &reader->trace->store, 0);
    reader->waiting = false;
}

static void begin_instruction(struct reference_reader *reader, uint64_t pc) {
    end_instruction(reader);
    reader->instruction = (struct outline){.pc = pc};
    reader->waiting = true;
    reader->counts->instructions++;
}

/* Without fetches each access is an instruction, but for the store after a load at the same pc. */
static bool continues_instruction(const struct reference_reader *reader,
                                  const struct memory_reference *access) {
    const struct outline *instruction = &reader->instruction;
    return reader->fetched || (access->kind == REFERENCE_STORE && access->pc &&
                               access->pc == instruction->pc && !instruction->stores);
}

static void add_reference(struct reference_reader *reader,
                          const struct memory_reference *reference) {
    struct store *store = &reader->trace->store;
    if (reference->kind == REFERENCE_FETCH) {
        if (reader->fetched) infer_branch(reader, reference->address);
        begin_instruction(reader, reference->address);
        reader->length = reference->size;
        reader->fetched = true;
        return;
    }
    if (!continues_instruction(reader, reference))
        begin_instruction(reader, reference->pc ? reference->pc : DEFAULT_PC);
    reader->unsized += !reference->size;
    if (reference->kind != REFERENCE_STORE) {
        outline_access(&reader->instruction, store, 0, false, reference->address, reference->size);
        reader->counts->loads++;
    }
    if (reference->kind != REFERENCE_LOAD) {
        outline_access(&reader->instruction, store, 0, true, reference->address, reference->size);
        reader->counts->stores++;
    }
}

static bool read_line(const struct reference_format *format, struct reference_reader *reader,
                      char *line, size_t number, struct error *error) {
    if (format->last_line && *(line = trim(line)))
        reader->finished |= strncasecmp(line, format->last_line, strlen(format->last_line)) == 0;
    struct line_fields fields = fields_split(line);
    struct memory_reference reference = {0};
    if (!fields.count) return true;
    if (!format->parse(&fields, &reference, error)) {
        if (!reader->titles) reader->first_title = number;
        return !reader->waiting && ++reader->titles <= TITLE_LIMIT;
    }
    if (reference.size > SIZE_LIMIT)
        return fail(error, "a size of %" PRIu64 " is over the limit of 64 KiB", reference.size);
    reader->unsupported += reference.kind == REFERENCE_UNSUPPORTED;
    if (reference.kind >= REFERENCE_FETCH) add_reference(reader, &reference);
    return true;
}

static void conclude(const struct reference_format *format, const struct reference_reader *reader) {
    struct trace_facts *facts = &reader->trace->facts;
    if (!reader->fetched) facts->lacks |= LACKING(OTHER_INSTRUCTIONS);
    if (reader->unsized) facts->lacks |= LACKING(SIZES);
    if (!reader->counts->loads && !reader->counts->stores) facts->lacks |= LACKING(DATA);
    if (reader->titles && facts->instructions + reader->counts->instructions)
        warn_user("%s:%zu: taken as a title, and skipped up to the first reference", facts->name,
                  reader->first_title);
    if (reader->unsupported)
        warn_user("%s: %" PRIu64 " lines that flush or invalidate the cache are left out",
                  facts->name, reader->unsupported);
    if (format->last_line && !reader->finished && !facts->partial)
        warn_user("%s does not end in '%s', so it may be cut short", facts->name,
                  format->last_line);
}

static bool read_lines(const struct reference_format *format, struct reference_reader *reader,
                       struct lines *lines, uint64_t needed, struct error *error) {
    for (char *line = NULL; lines_next(lines, &line, error);) {
        if (!line) {
            end_instruction(reader);
            return true;
        }
        if (!read_line(format, reader, line, lines_number(lines), error))
            return fail_at(error, "%s:%zu", lines_name(lines), lines_number(lines));
        if (reader->trace->store.instructions >= needed) return reader->trace->facts.partial = true;
        if (!trace_check(reader->trace, error)) break;
    }
    return false;
}

bool references_read(const struct reference_format *format, struct trace *trace,
                     struct lines *lines, uint64_t needed, struct error *error) {
    struct reference_reader reader = {.trace = trace, .counts = trace_add_counted_thread(trace, 0)};
    bool read = read_lines(format, &reader, lines, needed, error);
    if (read) conclude(format, &reader);
    map_free(&reader.branches);
    return read;
}
