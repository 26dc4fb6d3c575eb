/* A plain line of a single thread goes straight into the store, so a text trace of any length can
 * be read. Everything else becomes a script, which the threads' streams call. */
#include "base/allocate.h"
#include "base/text.h"
#include "traces/formats.h"
#include "traces/text.h"
#include "traces/text_objects.h"

#include <inttypes.h>
#include <string.h>

enum { NESTING_LIMIT = 64, STATEMENT_LIMIT = 1 << 20, BRANCH_PLACES = 15, SHORT_COUNT = 64 };

struct repeat {
    size_t statement;
    uint64_t times; /* how often a thread runs its body, with the outer repeats */
};

struct text_parser {
    struct trace *trace;
    struct tokens tokens;
    size_t line;
    struct thread_range section;
    struct text_objects objects;
    struct repeat repeats[NESTING_LIMIT];
    size_t depth;
    bool in_script, started;
    size_t fused; /* micro-ops so far in the last line's instruction; 0 if it was none */
    uint64_t last_pc, branches, uops, steps;
    uint32_t highest_leader; /* of the threads that `after` names */
    size_t leader_line;
};

static bool add_statement(struct text_parser *parser, const struct statement *statement,
                          struct error *error) {
    struct script *script = &parser->trace->script;
    if (script->count >= STATEMENT_LIMIT && statement->kind != STATEMENT_STOP)
        return fail(error, "at most %d lines may be repeated or shared by threads",
                    STATEMENT_LIMIT);
    for (uint32_t i = 0; !parser->in_script && i < parser->section.count; i++)
        store_add_event(&parser->trace->store, parser->section.first + i,
                        (struct trace_event){.kind = EVENT_SCRIPT, .value = script->count});
    parser->in_script = statement->kind != STATEMENT_STOP;
    RESERVE(script->statements, script->room, script->count + 1);
    script->statements[script->count++] = *statement;
    return true;
}

static void close_script(struct text_parser *parser) {
    if (parser->in_script)
        add_statement(parser, &(struct statement){.kind = STATEMENT_STOP, .count = 1}, NULL);
}

static void enter_section(struct text_parser *parser, uint64_t first, uint64_t count) {
    close_script(parser);
    parser->section = (struct thread_range){(uint32_t)first, (uint32_t)count};
    store_reach(&parser->trace->store, first + count);
}

/* How often a line that stands for `count` steps is run, by all its threads. */
static bool count_steps(struct text_parser *parser, uint64_t count, uint64_t *times,
                        struct error *error) {
    if (!parser->section.count) enter_section(parser, 0, 1);
    *times = (parser->depth ? parser->repeats[parser->depth - 1].times : 1) * parser->section.count;
    if (__builtin_mul_overflow(*times, count, times) || *times > TRACE_LENGTH_LIMIT - parser->steps)
        return fail(error, "the trace would be longer than the limit of 10^15 steps");
    parser->steps += *times;
    return true;
}

static bool is_plain(const struct text_parser *parser) {
    return !parser->depth && parser->section.count == 1;
}

static bool read_uop(struct text_parser *parser, uint8_t kind, size_t fused, struct error *error) {
    struct statement statement = {
        .kind = STATEMENT_UOP, .count = 1, .uop = {.pc = DEFAULT_PC, .kind = kind}};
    statement.pattern.seed = UINT32_MAX + ++parser->uops;
    /* The predictor tells branches apart by their address. */
    if (kind >= UOP_BRANCH) statement.uop.pc += 4 * (1 + parser->branches++ % BRANCH_PLACES);
    if (parser->tokens.fused) {
        statement.uop.pc = parser->last_pc;
        statement.uop.flags = UOP_FUSED;
    }
    uint64_t times = 0;
    if (!read_uop_operands(&parser->tokens, &statement, error) ||
        !count_steps(parser, statement.count, &times, error))
        return false;
    size_t limit = parser->trace->store.uop_limit;
    if (parser->tokens.fused && (!fused || fused == limit || statement.count != 1))
        return fail(error,
                    "'+' adds one operation to the instruction on the line before, up to %zu",
                    limit);
    if (!statement.count) return true;
    parser->fused = parser->tokens.fused ? fused + 1 : 1;
    parser->last_pc = statement.uop.pc;

    if (parser->tokens.fused ? parser->in_script
                             : !is_plain(parser) || statement.count > SHORT_COUNT) {
        if (!parser->tokens.fused) parser->trace->facts.instructions += times;
        return add_statement(parser, &statement, error);
    }
    close_script(parser);
    struct uop uop = statement_uop(&statement, parser->section.first, 0);
    for (uint64_t i = 0; i < statement.count; i++)
        store_add(&parser->trace->store, parser->section.first, &uop);
    return true;
}

static bool read_event(struct text_parser *parser, uint32_t kind, struct error *error) {
    struct statement statement = {
        .kind = STATEMENT_EVENT, .line = parser->line, .count = 1, .event.kind = kind};
    uint64_t times = 0;
    if (!count_steps(parser, 1, &times, error)) return false;
    if (event_has_object(kind)) {
        const char *name = tokens_take(&parser->tokens);
        if (!name) return fail(error, "'%s' needs a name", event_words[kind]);
        if (!text_objects_use(&parser->objects, parser->trace, parser->section, name, &statement,
                              error))
            return false;
    }
    if (!read_event_operands(&parser->tokens, &statement.event, error)) return false;
    if (kind == EVENT_AFTER && statement.event.object > parser->highest_leader) {
        parser->highest_leader = statement.event.object;
        parser->leader_line = parser->line;
    }
    trace_count_event(parser->trace, statement.event, times);
    if (!is_plain(parser)) return add_statement(parser, &statement, error);
    close_script(parser);
    store_add_event(&parser->trace->store, parser->section.first, statement.event);
    return true;
}

static bool read_repeat(struct text_parser *parser, struct error *error) {
    struct statement statement = {.kind = STATEMENT_REPEAT, .line = parser->line};
    uint64_t times = 0;
    if (!tokens_count(&parser->tokens, "a count", TRACE_LENGTH_LIMIT, &statement.count, error))
        return false;
    tokens_take_if(&parser->tokens, "times");
    tokens_take_if(&parser->tokens, "{");
    if (!statement.count) return fail(error, "a repeat needs a count of at least 1");
    if (parser->depth == NESTING_LIMIT)
        return fail(error, "repeats nest at most %d deep", NESTING_LIMIT);
    if (!count_steps(parser, statement.count, &times, error)) return false;
    parser->repeats[parser->depth++] =
        (struct repeat){parser->trace->script.count, times / parser->section.count};
    return add_statement(parser, &statement, error);
}

static bool read_end(struct text_parser *parser, struct error *error) {
    if (!parser->depth) return fail(error, "there is no repeat to end here");
    const struct script *script = &parser->trace->script;
    size_t start = parser->repeats[--parser->depth].statement;
    bool empty = start + 1 == script->count;
    if (empty)
        return fail(error, "the repeat of line %zu is empty", script->statements[start].line);
    struct statement statement = {.kind = STATEMENT_END,
                                  .body = (uint32_t)start + 1,
                                  .count = script->statements[start].count};
    return text_objects_check_repeat(parser->trace, statement.body, &parser->line, error) &&
           add_statement(parser, &statement, error);
}

/* "thread" and "threads 4" add new threads; "thread 2" and "thread 0-3" name them. */
static bool read_section(struct text_parser *parser, struct error *error) {
    if (parser->depth)
        return fail(
            error, "the repeat of line %zu has no 'end' before this thread",
            parser->trace->script.statements[parser->repeats[parser->depth - 1].statement].line);
    uint64_t first = parser->trace->store.threads, last = first;
    char *word = tokens_take(&parser->tokens), *dash = word ? strchr(word, '-') : NULL;
    if (dash) *dash = '\0';
    if (word && !dash && same_word(parser->tokens.word[0], "threads")) {
        uint64_t count = 0;
        if (!parse_count(word, &count, error)) return false;
        if (!count) return fail(error, "'threads' needs a count of at least 1");
        last = count > THREAD_LIMIT ? count : first + count - 1;
    } else if (word && (!parse_count(word, &first, error) ||
                        !parse_count(dash ? dash + 1 : word, &last, error))) {
        return fail_at(error, "expected a thread such as 2, or a range such as 0-3");
    }
    if (last < first) return fail(error, "the range of threads runs backwards");
    if (last >= THREAD_LIMIT)
        return fail(error, "a trace has at most %d threads, from 0", THREAD_LIMIT);
    enter_section(parser, first, last - first + 1);
    return true;
}

static bool read_lacks(struct text_parser *parser, struct error *error) {
    for (const char *word = NULL; (word = tokens_take(&parser->tokens));) {
        unsigned lack = 0;
        while (lack < LACKS && !same_word(word, lack_descriptions[lack].name)) lack++;
        if (lack == LACKS) return fail(error, "'%.60s' is nothing that a trace can lack", word);
        parser->trace->facts.lacks |= 1U << lack;
    }
    return true;
}

static bool read_header(struct text_parser *parser, struct error *error) {
    uint64_t version = 0;
    if (!tokens_count(&parser->tokens, "a version", UINT64_MAX, &version, error)) return false;
    if (version < 1 || version > TEXT_VERSION)
        return fail(error,
                    "the trace is of version %" PRIu64 ", and this varisim reads versions 1 to %d",
                    version, TEXT_VERSION);
    if (tokens_take_if(&parser->tokens, TEXT_RECORDED)) parser->trace->facts.recorded = true;
    parser->trace->facts.version = (uint32_t)version;
    if (version > 1) parser->trace->store.uop_limit = INSTRUCTION_UOP_LIMIT;
    return !tokens_take_if(&parser->tokens, TEXT_LACKS) || read_lacks(parser, error);
}

static const struct {
    const char *word;
    bool (*read)(struct text_parser *parser, struct error *error);
} directives[] = {{"repeat", read_repeat},  {"end", read_end},         {"}", read_end},
                  {"thread", read_section}, {"threads", read_section}, {TEXT_HEADER, read_header}};

static bool unknown_word(const struct text_parser *parser, const char *word, struct error *error) {
    struct suggestion suggestion = {.typed = word};
    for (size_t i = 0; i < UOP_KINDS; i++) suggestion_offer(&suggestion, uop_words[i]);
    for (size_t i = 0; i < EVENT_KINDS; i++) suggestion_offer(&suggestion, event_words[i]);
    for (size_t i = 0; i < COUNT_OF(directives); i++)
        suggestion_offer(&suggestion, directives[i].word);
    bool near = suggestion.best && suggestion.distance <= strlen(suggestion.best);
    if (near)
        return fail(error, "%sunknown operation '%.60s'; did you mean '%s'?",
                    parser->started ? "" : "not a trace: ", word, suggestion.best);
    return fail(error,
                "%sunknown operation '%.60s'; a line starts with a word such as thread, compute, "
                "load or lock",
                parser->started ? "" : "not a trace: ", word);
}

static bool read_operation(struct text_parser *parser, struct error *error) {
    const char *word = tokens_take(&parser->tokens);
    size_t fused = parser->fused;
    parser->fused = 0;
    for (unsigned kind = 0; kind < UOP_KINDS; kind++)
        if (same_word(word, uop_words[kind])) return read_uop(parser, (uint8_t)kind, fused, error);
    if (parser->tokens.fused)
        return fail(error, "'+' must be followed by an instruction, such as load");
    for (uint32_t kind = 0; kind < EVENT_KINDS; kind++)
        if (same_word(word, event_words[kind])) return read_event(parser, kind, error);
    for (size_t i = 0; i < COUNT_OF(directives); i++)
        if (same_word(word, directives[i].word)) return directives[i].read(parser, error);
    return unknown_word(parser, word, error);
}

static bool read_line(struct text_parser *parser, char *line, struct error *error) {
    if (!tokens_split(&parser->tokens, line, error)) return false;
    if (!parser->tokens.count) return true;
    if (!read_operation(parser, error)) return false;
    parser->started = true;
    const char *extra = tokens_take(&parser->tokens);
    if (extra) return fail(error, "unexpected '%.60s' at the end of the line", extra);
    return arena_check(&parser->trace->store.arena, error);
}

static bool finish(struct text_parser *parser, struct error *error) {
    if (parser->depth) {
        parser->line =
            parser->trace->script.statements[parser->repeats[parser->depth - 1].statement].line;
        return fail(error, "this repeat has no 'end'");
    }
    if (parser->leader_line && parser->highest_leader >= parser->trace->store.threads) {
        parser->line = parser->leader_line;
        return fail(error, "there is no thread %" PRIu32 " to wait for", parser->highest_leader);
    }
    close_script(parser);
    return text_objects_check_end(&parser->objects, parser->trace, &parser->line, error);
}

static bool read_lines(struct text_parser *parser, struct lines *lines, struct error *error) {
    for (char *line = NULL; lines_next(lines, &line, error);) {
        parser->line = lines_number(lines);
        if (!(line ? read_line(parser, line, error) : finish(parser, error)))
            return fail_at(error, "%s:%zu", lines_name(lines), parser->line);
        if (!line) return true;
    }
    return false;
}

/* Any text that no other format claims, so that a mistake in it gets its line number. */
static bool recognise(const struct trace_start *start) {
    return start->text != NULL;
}

static bool read_text(struct trace *trace, struct lines *lines, uint64_t needed,
                      struct error *error) {
    (void)needed; /* a later line may add to any thread */
    trace->store.uop_limit = VERSION_1_UOP_LIMIT;
    struct text_parser parser = {.trace = trace};
    bool read = read_lines(&parser, lines, error);
    text_objects_free(&parser.objects);
    return read;
}

const struct trace_reader text_reader = {recognise, .read_lines = read_text};
