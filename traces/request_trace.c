#include "traces/request_trace.h"

#include "base/allocate.h"
#include "base/text.h"
#include "tools/cli/result.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

enum { FIELD_LIMIT = 8 };

const struct option_group request_group = {
    "Memory trace",
    (const struct option_row[]){
        {"format", OPTION_CHOICE, offsetof(struct request_options, format),
         "auto|timed|untimed|cpu|load-store", .help = "auto goes by the first line",
         .initial = "auto"},
        {"cpu-rate", OPTION_REAL, offsetof(struct request_options, instructions_per_cycle), "N",
         .help = "instructions of a Ramulator CPU trace that pass in a DRAM cycle", .initial = "4",
         .least = 0.001},
        {0}}};

struct fields {
    const char *at[FIELD_LIMIT];
    size_t count;
};

struct operation {
    const char *word;
    bool write;
};

/* P_LOCK_WR is a read in both DRAMSims, and so it is here. */
static const struct operation operations[] = {
    {"READ", false},    {"WRITE", true},    {"R", false},         {"W", true},
    {"IFETCH", false},  {"LD", false},      {"ST", true},         {"P_MEM_RD", false},
    {"P_MEM_WR", true}, {"P_FETCH", false}, {"P_LOCK_RD", false}, {"P_LOCK_WR", false},
    {"BOFF", true}};

static const struct operation *find_operation(const char *word) {
    for (size_t i = 0; i < COUNT_OF(operations); i++)
        if (strcasecmp(word, operations[i].word) == 0) return &operations[i];
    return NULL;
}

static bool read_operation(struct request_trace *trace, const char *word, bool *write,
                           struct error *error) {
    const struct operation *operation = find_operation(word);
    if (!operation)
        return fail(error, "'%.40s' is no operation such as READ, WRITE, R, W or P_MEM_RD", word);
    *write = operation->write;
    trace->locked_writes += strcmp(operation->word, "P_LOCK_WR") == 0;
    return true;
}

/* 0x makes any number hexadecimal. */
static bool read_number(const char *text, unsigned base, const char *what, uint64_t *number,
                        struct error *error) {
    const char *digit = text;
    if (digit[0] == '0' && (digit[1] | 0x20) == 'x' && digit[2]) digit += 2, base = 16;
    for (*number = 0; *digit; digit++) {
        unsigned letter = (unsigned)(*digit | 0x20) - 'a', value = (unsigned)*digit - '0';
        if (value > 9) value = letter < 6 ? letter + 10 : base;
        if (value >= base)
            return fail(error, "the %s '%.40s' is no %s number", what, text,
                        base == 16   ? "hexadecimal"
                        : base == 10 ? "whole decimal"
                                     : "octal");
        if (__builtin_mul_overflow(*number, base, number) ||
            __builtin_add_overflow(*number, value, number))
            return fail(error, "the %s '%.40s' does not fit in 64 bits", what, text);
    }
    return true;
}

static bool read_timed(struct request_trace *trace, const struct fields *fields,
                       struct trace_request *request, struct error *error) {
    return read_number(fields->at[0], 16, "address", &request->address, error) &&
           read_operation(trace, fields->at[1], &request->write, error) &&
           read_number(fields->at[2], 10, "cycle", &request->cycle, error);
}

static bool read_untimed(struct request_trace *trace, const struct fields *fields,
                         struct trace_request *request, struct error *error) {
    return read_number(fields->at[0], 16, "address", &request->address, error) &&
           (fields->count < 2 || read_operation(trace, fields->at[1], &request->write, error));
}

/* As in Ramulator, a leading 0 makes an address octal. */
static bool read_cpu_address(const char *text, uint64_t *address, struct error *error) {
    return read_number(text, text[0] == '0' ? 8 : 10, "address", address, error);
}

static bool read_cpu(struct request_trace *trace, const struct fields *fields,
                     struct trace_request *request, struct error *error) {
    uint64_t instructions = 0;
    if (!read_number(fields->at[0], 10, "instruction count", &instructions, error) ||
        !read_cpu_address(fields->at[1], &request->address, error))
        return false;
    if (instructions > REQUEST_CYCLE_LIMIT || trace->instructions > REQUEST_CYCLE_LIMIT)
        return fail(error, "more instructions than the limit of 1e15");
    trace->instructions += instructions;
    request->cycle =
        (uint64_t)((double)trace->instructions++ / trace->options.instructions_per_cycle);
    if (fields->count < 3) return true;
    if (find_operation(fields->at[2]))
        return read_operation(trace, fields->at[2], &request->write, error);
    trace->write_back = (struct trace_request){.cycle = request->cycle, .write = true};
    return read_cpu_address(fields->at[2], &trace->write_back.address, error);
}

static bool read_load_store(struct request_trace *trace, const struct fields *fields,
                            struct trace_request *request, struct error *error) {
    if (!read_operation(trace, fields->at[0], &request->write, error)) return false;
    if (fields->count == 2)
        return read_number(fields->at[1], 10, "address", &request->address, error);
    if (fields->count < DRAM_FIELDS)
        return fail(error, "expected an address, or CHANNEL,RANK,[GROUP,]BANK,ROW,COLUMN");
    const char *const *text = fields->at + 1;
    for (enum dram_field field = 0; field < DRAM_FIELDS; field++) {
        uint64_t value = 0, size = trace->mapping.size[field];
        if (field == DRAM_GROUP && fields->count == DRAM_FIELDS) continue;
        if (!read_number(*text++, 10, dram_field_name(field), &value, error)) return false;
        if (value >= size)
            return fail(error, "there is no %s %" PRIu64 "; this memory has 0 to %" PRIu64,
                        dram_field_name(field), value, size - 1);
        request->address += value * trace->mapping.stride[field];
    }
    return true;
}

static const struct {
    const char *name, *form;
    size_t least, most; /* fields */
    bool (*read)(struct request_trace *, const struct fields *, struct trace_request *,
                 struct error *);
} formats[] = {
    [REQUESTS_AUTO] = {.name = "auto"},
    [REQUESTS_TIMED] = {"timed", "ADDRESS OPERATION CYCLE", 3, 3, read_timed},
    [REQUESTS_UNTIMED] = {"untimed", "ADDRESS [OPERATION [DATA]]", 1, 3, read_untimed},
    [REQUESTS_CPU] = {"cpu", "INSTRUCTIONS READ_ADDRESS [WRITE_ADDRESS]", 2, 3, read_cpu},
    [REQUESTS_LOAD_STORE] = {"load-store", "LD|ST ADDRESS", 2, 1 + DRAM_FIELDS, read_load_store}};

const char *request_format_name(enum request_format format) {
    return formats[format].name;
}

static enum request_format detect_format(const struct request_trace *trace,
                                         const struct fields *fields) {
    if (find_operation(fields->at[0])) return REQUESTS_LOAD_STORE;
    if (fields->count == 1) return REQUESTS_UNTIMED;
    bool counts = fields->at[0][strspn(fields->at[0], "0123456789")] == '\0';
    if (counts && fields->at[1][0] >= '0' && fields->at[1][0] <= '9') return REQUESTS_CPU;
    /* Only the name tells the data of DRAMSim2's misc format from a cycle. */
    bool misc = strncasecmp(basename(lines_name(trace->lines)), "misc_", 5) == 0;
    return fields->count == 2 || misc ? REQUESTS_UNTIMED : REQUESTS_TIMED;
}

static bool is_separator(char c) {
    return c == ' ' || c == '\t' || c == ',' || c == ';';
}

/* Cuts the line up in place, as far as a comment. */
static struct fields split(char *line) {
    struct fields fields = {0};
    if (*line == ';' || strncmp(line, "//", 2) == 0) return fields;
    while (fields.count < FIELD_LIMIT) {
        while (is_separator(*line)) *line++ = '\0';
        if (!*line || *line == '#') break;
        fields.at[fields.count++] = line;
        while (*line && *line != '#' && !is_separator(*line)) line++;
    }
    *line = '\0';
    return fields;
}

static bool read_request(struct request_trace *trace, const struct fields *fields,
                         struct trace_request *request, struct error *error) {
    if (trace->options.format == REQUESTS_AUTO)
        trace->options.format = detect_format(trace, fields);
    unsigned format = trace->options.format;
    if (fields->count < formats[format].least || fields->count > formats[format].most)
        return fail(error, "expected %s, but the line has too %s fields", formats[format].form,
                    fields->count < formats[format].least ? "few" : "many");
    *request = (struct trace_request){0};
    return formats[format].read(trace, fields, request, error) &&
           (request->cycle <= REQUEST_CYCLE_LIMIT ||
            fail(error, "the cycle is beyond the limit of 1e15"));
}

static bool finish(const struct request_trace *trace, struct error *error) {
    const char *name = lines_name(trace->lines);
    if (trace->beyond_capacity)
        warn_user("%s: %" PRIu64 " of %" PRIu64
                  " addresses lie beyond the memory's %s, and wrap round",
                  name, trace->beyond_capacity, trace->count, format_size(trace->capacity).text);
    if (trace->locked_writes)
        warn_user("%s: P_LOCK_WR counts as a read, as in DRAMSim2 and DRAMsim3 (%" PRIu64 " lines)",
                  name, trace->locked_writes);
    return trace->count || fail(error, "%s: the trace holds no requests", name);
}

bool request_trace_next(struct request_trace *trace, struct trace_request *request, bool *found,
                        struct error *error) {
    *found = false;
    if (trace->write_back.write) {
        *request = trace->write_back;
        trace->write_back.write = false;
    } else {
        struct fields fields = {0};
        for (char *line = NULL; !fields.count; fields = split(trim(line))) {
            if (!lines_next(trace->lines, &line, error)) return false;
            if (!line) return finish(trace, error);
        }
        if (!read_request(trace, &fields, request, error))
            return fail_at(error, "%s:%zu", lines_name(trace->lines), lines_number(trace->lines));
    }
    trace->count++;
    trace->beyond_capacity += request->address >= trace->capacity;
    return *found = true;
}

bool request_trace_open(struct request_trace *trace, const char *path,
                        const struct request_options *options, const struct dram_config *config,
                        struct error *error) {
    *trace = (struct request_trace){.options = *options, .capacity = dram_capacity(config)};
    if (!dram_mapping_create(config, &trace->mapping, error)) return false;
    trace->lines = lines_open(path, error);
    return trace->lines != NULL;
}

void request_trace_close(struct request_trace *trace) {
    lines_close(trace->lines);
    trace->lines = NULL;
}
