/* The records of a drmemtrace file: a type, a size and a value each. */
#include "traces/drmemtrace.h"

#include "base/allocate.h"
#include "base/warning.h"

#include <inttypes.h>

enum { WIDE_RECORD = 12, NARROW_RECORD = 8, RECORDS_PEEKED = 64, LONGEST_INSTRUCTION = 32 };
enum { SIGNALS_GIVE_PC_SINCE = 3, LINE_BYTES = 64 };
/* A file that goes on without coming to a new instruction is no program's. Only the idling of a
 * core is ever long. */
enum { PROGRESS_LIMIT = 1 << 28, IDLE_WEIGHT = 1, RECORD_WEIGHT = 64 };

struct dr_record {
    unsigned type, size;
    uint64_t value;
};

static inline struct dr_record record_at(const uint8_t *bytes, size_t record_size) {
    uint16_t head[2];
    uint32_t narrow = 0;
    uint64_t wide = 0;
    memcpy(head, bytes, sizeof head);
    if (record_size == WIDE_RECORD)
        memcpy(&wide, bytes + sizeof head, sizeof wide);
    else
        memcpy(&narrow, bytes + sizeof head, sizeof narrow);
    return (struct dr_record){head[0], head[1], wide | narrow};
}

/* A 32-bit program's values have 4 bytes, so its second record starts where the version would go
 * on. Gives 0 without a header. */
static size_t record_size_of(const uint8_t *bytes, size_t size) {
    if (size < WIDE_RECORD) return 0;
    struct dr_record header = record_at(bytes, NARROW_RECORD);
    if (header.type != DR_HEADER || header.size || !header.value || header.value > UINT8_MAX)
        return 0;
    return record_at(bytes, WIDE_RECORD).value == header.value ? WIDE_RECORD : NARROW_RECORD;
}

static bool recognise(const struct trace_start *start) {
    return record_size_of(start->bytes, start->size) > 0;
}

static bool too_many_calls(struct error *error) {
    return fail(error, "more than the limit of %d calls that block or wake", ORDER_LIMIT);
}

static bool too_many_threads(struct error *error) {
    return fail(error, "more than the limit of %d threads", THREAD_LIMIT);
}

/* One more than the limit, for the thread that stands for an idle core. */
static bool switch_thread(struct dr_reader *reader, struct dr_file *file, uint64_t id,
                          struct error *error) {
    uint64_t *place = map_insert(&reader->thread_places, id);
    if (!*place) {
        if (reader->thread_count > THREAD_LIMIT) return too_many_threads(error);
        RESERVE(reader->threads, reader->thread_room, reader->thread_count + 1);
        reader->threads[reader->thread_count] = allocate(1, sizeof **reader->threads);
        reader->threads[reader->thread_count]->id = id;
        *place = ++reader->thread_count;
    }
    file->thread = reader->threads[*place - 1];
    file->thread->file_type = file->type;
    return true;
}

static bool start_thread(struct dr_reader *reader, struct dr_thread *thread, struct error *error) {
    if (reader->trace->store.threads == THREAD_LIMIT) return too_many_threads(error);
    thread->number = (uint32_t)reader->trace->store.threads;
    thread->started = true;
    trace_add_counted_thread(reader->trace, thread->id);
    thread->call = (struct dr_call){.may_block = true, .block.key = ORDER_CREATION};
    return true;
}

static struct file_counts *counts_of(const struct dr_reader *reader,
                                     const struct dr_thread *thread) {
    return &reader->trace->file_counts[thread->number];
}

/* Where the trace does not show what came next. */
static void end_instruction(struct dr_reader *reader, struct dr_thread *thread) {
    if (thread->waiting)
        dr_store_instruction(reader, thread, thread->instruction.pc + thread->length);
}

static inline bool begin_instruction(struct dr_reader *reader, struct dr_file *file,
                                     struct dr_record record, struct error *error) {
    struct dr_thread *thread = file->thread;
    struct outline *instruction = &thread->instruction;
    if (record.size > LONGEST_INSTRUCTION)
        return fail(error, "an instruction of %u bytes: the trace is corrupt", record.size);
    if (record.value != instruction->pc || record.type != DR_INSTRUCTION)
        file->without_progress = 0;
    if (thread->waiting)
        dr_store_instruction(reader, thread, record.value);
    else if (!thread->started && !start_thread(reader, thread, error))
        return false;
    if (thread->call.may_block && !dr_end_call(reader, thread)) return too_many_calls(error);
    if (file->encoding.length && !dr_note_encoding(reader, record.value, &file->encoding))
        return fail(error, "more than the limit of %d distinct instructions", DR_CODE_LIMIT);
    file->encoding.length = 0;

    instruction->pc = record.value;
    instruction->target = thread->next_target;
    instruction->loads = instruction->stores = 0;
    memset(instruction->sizes, 0, sizeof instruction->sizes);
    thread->type = (uint8_t)record.type;
    thread->length = (uint8_t)record.size;
    thread->has_target = thread->next_target != 0;
    thread->next_target = 0;
    thread->repeats = false;
    thread->waiting = true;
    /* One of no length only gives the pc of an access, in a filtered trace. */
    counts_of(reader, thread)->instructions += record.size > 0 && record.type != DR_REPEAT;
    return true;
}

/* The iterations of a string instruction stay one instruction, as far as its accesses fit. */
static bool repeat_instruction(struct dr_reader *reader, struct dr_file *file,
                               struct dr_record record, struct error *error) {
    struct dr_thread *thread = file->thread;
    bool continues = thread->waiting && thread->instruction.pc == record.value;
    if (!continues && record.type == DR_MAYBE_REPEAT) record.type = DR_INSTRUCTION;
    if (!continues && !begin_instruction(reader, file, record, error)) return false;
    file->encoding.length = 0;
    thread->repeats = record.type != DR_INSTRUCTION;
    counts_of(reader, thread)->repeats += thread->repeats;
    return true;
}

static bool read_bundle(struct dr_reader *reader, struct dr_file *file, struct dr_record bundle,
                        struct error *error) {
    const struct dr_thread *thread = file->thread;
    if (bundle.size > file->record_size - 4 || !thread->started)
        return fail(error, "a bundle of instructions that cannot be: the trace is corrupt");
    for (unsigned i = 0; i < bundle.size; i++) {
        struct dr_record next = {DR_INSTRUCTION, bundle.value >> 8 * i & UINT8_MAX,
                                 thread->instruction.pc + thread->length};
        if (!begin_instruction(reader, file, next, error)) return false;
    }
    return true;
}

/* As processors do, a string instruction moves a line at a time. */
static bool widen_access(struct outline *instruction, struct dr_record access) {
    size_t first = access.type == DR_STORE ? instruction->loads : 0;
    size_t end = instruction->loads + (access.type == DR_STORE ? instruction->stores : 0U);
    for (size_t i = first; i < end; i++) {
        uint64_t *address = &instruction->addresses[i];
        bool upward = *address + instruction->sizes[i] == access.value;
        if ((!upward && access.value + access.size != *address) ||
            *address / LINE_BYTES != access.value / LINE_BYTES ||
            instruction->sizes[i] + access.size > ACCESS_SIZE_LIMIT)
            continue;
        if (!upward) *address = access.value;
        instruction->sizes[i] = (uint8_t)(instruction->sizes[i] + access.size);
        return true;
    }
    return false;
}

static inline bool read_access(struct dr_reader *reader, struct dr_file *file,
                               struct dr_record access, struct error *error) {
    struct dr_thread *thread = file->thread;
    if (!access.size && !access.value)
        return fail(error, "a record of zeros: the trace is corrupt from here");
    if (!thread->waiting &&
        !begin_instruction(reader, file, (struct dr_record){DR_INSTRUCTION, 0, DEFAULT_PC}, error))
        return false;
    file->without_progress += access.size / ACCESS_SIZE_LIMIT * RECORD_WEIGHT;
    bool is_store = access.type == DR_STORE;
    ++*(is_store ? &counts_of(reader, thread)->stores : &counts_of(reader, thread)->loads);
    if (thread->repeats && widen_access(&thread->instruction, access))
        file->without_progress = 0;
    else
        outline_access(&thread->instruction, &reader->trace->store, thread->number, is_store,
                       access.value, access.size);
    return true;
}

static bool read_encoding(struct dr_file *file, struct dr_record record, struct error *error) {
    struct dr_encoding *encoding = &file->encoding;
    if (record.size > file->record_size - 4 ||
        encoding->length + record.size > sizeof encoding->bytes)
        return fail(error, "an encoding that is too long: the trace is corrupt");
    memcpy(encoding->bytes + encoding->length, &record.value, record.size);
    encoding->length = (uint8_t)(encoding->length + record.size);
    return true;
}

static bool read_marker(struct dr_reader *reader, struct dr_file *file, struct dr_record marker,
                        struct error *error) {
    struct dr_thread *thread = file->thread;
    switch (marker.size) {
    case DR_CORE_IDLE:
    case DR_CORE_WAITS:
        if (file->type & DR_CORE_SHARDED) file->without_progress -= RECORD_WEIGHT - IDLE_WEIGHT;
        return true;
    case DR_FILE_TYPE:
        if (reader->file_types != marker.value) reader->memos->forgettings++;
        reader->file_types |= file->type = marker.value;
        if (thread) thread->file_type = marker.value;
        return true;
    case DR_CHUNK_LENGTH: file->is_one_thread = !(file->type & DR_CORE_SHARDED); return true;
    case DR_TIMESTAMP: file->time = marker.value; break;
    default: break;
    }
    if (!thread) return true;
    if (marker.size == DR_BRANCH_TARGET) {
        thread->next_target = marker.value;
    } else if (marker.size == DR_SIGNAL_ENTRY) {
        /* The handler comes next, which is not where the last instruction led. */
        if (thread->waiting && file->version >= SIGNALS_GIVE_PC_SINCE)
            dr_store_instruction(reader, thread, marker.value);
        end_instruction(reader, thread);
    }
    return dr_note_marker(reader, thread, marker.size, marker.value) || too_many_calls(error);
}

static bool read_header(struct dr_reader *reader, struct dr_file *file, uint64_t version,
                        struct error *error) {
    if (!version || version > DR_VERSION)
        return fail(error,
                    "the drmemtrace is of version %" PRIu64
                    ", and this varisim reads versions 1 to %d",
                    version, DR_VERSION);
    file->version = version;
    if (version > reader->trace->facts.version) reader->trace->facts.version = (uint32_t)version;
    return true;
}

static void note_process(struct dr_reader *reader, uint32_t id) {
    if (id == UINT32_MAX) return; /* of an idle core */
    if (reader->has_process && id != reader->process)
        reader->trace->facts.lacks |= LACKING(ADDRESS_SPACES);
    reader->process = id;
    reader->has_process = true;
}

/* All but instructions and accesses. */
static bool read_other(struct dr_reader *reader, struct dr_file *file, struct dr_record record,
                       struct error *error) {
    switch (record.type) {
    case DR_HEADER: return read_header(reader, file, record.value, error);
    case DR_MARKER: return read_marker(reader, file, record, error);
    case DR_ENCODING: return read_encoding(file, record, error);
    case DR_THREAD: return switch_thread(reader, file, record.value, error);
    case DR_PROCESS: note_process(reader, (uint32_t)record.value); return true;
    case DR_THREAD_EXIT:
        if (!switch_thread(reader, file, record.value, error)) return false;
        end_instruction(reader, file->thread);
        if (file->thread->started) store_close_thread(&reader->trace->store, file->thread->number);
        return dr_note_exit(reader, file->thread) || too_many_calls(error);
    default: break;
    }
    if (record.type >= DR_TYPES)
        return fail(error, "a record of the unknown type %u: the trace is corrupt", record.type);
    if (record.type <= DR_LAST_PREFETCH || record.type >= DR_FIRST_LEVEL_PREFETCH)
        reader->trace->facts.lacks |= LACKING(PREFETCHES);
    return true; /* flushes and footers too */
}

static inline bool read_record(struct dr_reader *reader, struct dr_file *file,
                               struct dr_record record, struct error *error) {
    static const uint64_t instructions =
        ((UINT64_C(1) << (DR_RETURN + 1)) - (UINT64_C(1) << DR_INSTRUCTION)) |
        UINT64_C(1) << DR_SYSENTER | UINT64_C(1) << DR_TAKEN | UINT64_C(1) << DR_NOT_TAKEN;
    if ((file->without_progress += RECORD_WEIGHT) > PROGRESS_LIMIT)
        return fail(error, "over the limit of 4 million records or lines of data in a row come to "
                           "no new instruction: this is no program's trace");
    bool is_instruction = record.type < DR_TYPES && instructions >> record.type & 1;
    bool is_repeat = record.type == DR_REPEAT || record.type == DR_MAYBE_REPEAT;
    if (!is_instruction && record.type > DR_STORE && !is_repeat && record.type != DR_BUNDLE)
        return read_other(reader, file, record, error);
    if (!file->thread) return fail(error, "no record has named a thread: the trace is corrupt");
    if (is_instruction) return begin_instruction(reader, file, record, error);
    if (record.type <= DR_STORE) return read_access(reader, file, record, error);
    return is_repeat ? repeat_instruction(reader, file, record, error)
                     : read_bundle(reader, file, record, error);
}

static bool reach_end(struct dr_file *file, size_t bytes_left, struct error *error) {
    file->ended = true;
    if (file->has_footer && !bytes_left) return true;
    fail(error, "the trace is truncated: it ends %s",
         bytes_left ? "in the middle of this record" : "here, without a footer");
    return input_fail_at(file->input, 0, error);
}

bool dr_file_read(struct dr_reader *reader, struct dr_file *file, uint64_t needed,
                  struct error *error) {
    struct trace *trace = reader->trace;
    const size_t step = file->record_size;
    for (bool moved = false;;) {
        const uint8_t *bytes = NULL;
        size_t size = 0, at = 0;
        if (!input_peek(file->input, step, &bytes, &size, error)) return false;
        if (size < step) return reach_end(file, size, error);
        if (file->is_one_thread && reader->thread_count == 1 && trace->store.instructions > needed)
            return trace->facts.partial = file->ended = true;
        for (; at + step <= size; at += step, moved = true) {
            struct dr_record record = record_at(bytes + at, step);
            if (record.type == DR_THREAD && moved) {
                input_consume(file->input, at);
                return trace_check_reading(trace, file->input, error);
            }
            if (!read_record(reader, file, record, error))
                return input_fail_at(file->input, at, error);
        }
        file->has_footer = record_at(bytes + at - step, step).type == DR_FOOTER;
        input_consume(file->input, at);
        if (!trace_check_reading(trace, file->input, error)) return false;
    }
}

bool dr_file_peek(struct dr_file *file, enum dr_marker marker, uint64_t *value,
                  struct error *error) {
    const uint8_t *bytes = NULL;
    size_t size = 0, step = file->record_size;
    if (!input_peek(file->input, RECORDS_PEEKED * step, &bytes, &size, error)) return false;
    for (size_t i = 0; i < RECORDS_PEEKED && i < size / step; i++) {
        struct dr_record record = record_at(bytes + i * step, step);
        if (record.type != DR_MARKER || record.size != marker) continue;
        *value = record.value;
        break;
    }
    return true;
}

bool dr_file_begin(struct dr_file *file, struct input *input, struct error *error) {
    const uint8_t *bytes = NULL;
    size_t size = 0;
    *file = (struct dr_file){.input = input};
    if (!input_peek(input, WIDE_RECORD, &bytes, &size, error)) return false;
    file->record_size = record_size_of(bytes, size);
    if (file->record_size) return true;
    const char *other = trace_lookalike(&(struct trace_start){bytes, size, NULL});
    if (other || !size)
        fail(error, "not a drmemtrace file: it is %s", other ? other : "empty");
    else
        fail(error, "not a drmemtrace file: it does not start with a header");
    return input_fail_at(input, 0, error);
}

struct dr_reader *dr_reader_create(struct trace *trace) {
    struct dr_reader *reader = allocate(1, sizeof *reader);
    reader->trace = trace;
    reader->memos = memo_table_create();
    return reader;
}

static void note_lacks(const struct dr_reader *reader) {
    struct trace_facts *facts = &reader->trace->facts;
    if (reader->file_types & DR_FILTERED) facts->lacks |= LACKING(HITS);
    if (reader->file_types & DR_NO_DATA) facts->lacks |= LACKING(DATA);
    if (reader->undecoded)
        warn_user("%s: %" PRIu64 " encodings are no x86 instructions that are known here, and run "
                  "without their registers",
                  facts->name, reader->undecoded);
    if (reader->trace->store.threads <= 1) return;
    facts->recorded = true;
    facts->lacks |= LACKING(LOCKS);
    if (!(reader->file_types & DR_HAS_BLOCKING)) facts->lacks |= LACKING(BLOCKING);
}

bool dr_reader_finish(struct dr_reader *reader, bool read) {
    for (size_t i = 0; i < reader->thread_count; i++) {
        if (read && !reader->trace->facts.partial) end_instruction(reader, reader->threads[i]);
        free(reader->threads[i]);
    }
    if (read) {
        order_resolve(&reader->order, reader->trace);
        note_lacks(reader);
    }
    dr_forget_encodings(reader);
    order_free(&reader->order);
    map_free(&reader->thread_places);
    free(reader->threads);
    free(reader->memos);
    free(reader);
    return read;
}

static bool read_drmemtrace(struct trace *trace, struct input *input, uint64_t needed,
                            struct error *error) {
    struct dr_reader *reader = dr_reader_create(trace);
    struct dr_file file;
    bool read = dr_file_begin(&file, input, error);
    while (read && !file.ended) read = dr_file_read(reader, &file, needed, error);
    return dr_reader_finish(reader, read);
}

const struct trace_reader drmemtrace_reader = {.recognise = recognise, .read = read_drmemtrace};
