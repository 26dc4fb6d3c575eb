/* DynamoRIO's drmemtrace, as its clients/drcachesim/common/trace_entry.h defines it. drmemtrace.c
 * reads the records, drmemtrace_code.c makes micro-ops of instructions, drmemtrace_calls.c finds
 * where threads wait for each other, and drmemtrace_folder.c finds the files of a trace. */
#pragma once
#include "base/map.h"
#include "base/options.h"
#include "decode/uops.h"
#include "traces/formats.h"
#include "traces/memo.h"
#include "traces/order.h"
#include "traces/outline.h"

enum dr_type {
    DR_LOAD,
    DR_STORE,
    DR_FIRST_PREFETCH,
    DR_LAST_PREFETCH = 9,
    DR_INSTRUCTION,
    DR_JUMP,
    DR_INDIRECT_JUMP,
    DR_CONDITIONAL, /* whose outcome is not given */
    DR_CALL,
    DR_INDIRECT_CALL,
    DR_RETURN,
    DR_BUNDLE,
    DR_THREAD = 22,
    DR_THREAD_EXIT,
    DR_PROCESS,
    DR_HEADER,
    DR_FOOTER,
    DR_MARKER = 28,
    DR_REPEAT,       /* a further iteration of a string instruction */
    DR_MAYBE_REPEAT, /* that if the pc stays, and else an instruction */
    DR_SYSENTER,
    DR_FIRST_LEVEL_PREFETCH,
    DR_LAST_LEVEL_PREFETCH = 46,
    DR_ENCODING,
    DR_TAKEN,
    DR_NOT_TAKEN,
    DR_TYPES
};

enum dr_marker {
    DR_SIGNAL_ENTRY,
    DR_TIMESTAMP = 2,
    DR_FUNCTION = 4,
    DR_ARGUMENT = 6,
    DR_RESULT,
    DR_FILE_TYPE = 9,
    DR_CHUNK_LENGTH = 20,
    DR_SYSTEM_CALL = 25,
    DR_MAY_BLOCK,
    DR_BRANCH_TARGET = 29,
    DR_CALL_FAILED,
    DR_SWITCH_TO,
    DR_CORE_WAITS,
    DR_CORE_IDLE,
    DR_UNSCHEDULE = 37,
    DR_SCHEDULE,
};

enum dr_file_type {
    DR_FILTERED = 0x1 | 0x80 | 0x100 | 0x2000,
    DR_NO_DATA = 0x4,
    DR_AARCH64 = 0x8,
    DR_ARM32 = 0x10,
    DR_X86_32 = 0x20,
    DR_X86_64 = 0x40,
    DR_HAS_BLOCKING = 0x800,
    DR_CORE_SHARDED = 0x10000,
    DR_REGDEPS = 0x20000,
};

enum { DR_VERSION = 7, DR_ENCODING_LIMIT = 24, DR_CODE_LIMIT = 1 << 22, DR_FUTEX_ARGUMENTS = 6 };

struct dr_encoding {
    uint8_t length, bytes[DR_ENCODING_LIMIT - 1];
};

/* The system call that a thread is in. */
struct dr_call {
    bool may_block, in_futex;
    size_t argument_count;
    uint64_t arguments[DR_FUTEX_ARGUMENTS];
    struct order_block block;
};

struct dr_thread {
    uint64_t id, time;
    uint32_t number; /* ours; given at its first instruction */
    bool started, waiting;
    /* An instruction waits here until the next shows where it led. */
    struct outline instruction;
    uint8_t type, length;
    bool repeats, has_target;
    uint64_t file_type;   /* of the file that it is in */
    uint64_t next_target; /* announced for the indirect branch to come; or 0 */
    struct x86_history history;
    struct dr_call call;
};

struct dr_reader {
    struct trace *trace;
    struct dr_thread **threads;
    size_t thread_count, thread_room;
    struct map thread_places; /* by id */
    uint64_t process;
    bool has_process;
    uint64_t file_types; /* the bits of all */
    struct order_log order;
    struct memo_table *memos;
    /* An encoding comes once for a pc, and holds until another replaces it. */
    struct map encoding_places;
    struct dr_encoding *encodings;
    size_t encoding_room;
    uint64_t undecoded; /* x86 encodings that the decoder did not know */
};

/* One open file, of which several are read in turns when each is a core's. */
struct dr_file {
    struct input *input;
    size_t record_size;
    uint64_t version, type;
    struct dr_thread *thread;
    struct dr_encoding encoding; /* of the instruction to come */
    uint64_t time;               /* of its last timestamp */
    uint64_t without_progress;   /* what its records since the last new instruction weigh */
    bool is_one_thread, has_footer, ended;
};

struct dr_reader *dr_reader_create(struct trace *trace);
/* Completes the trace if all went well, and frees the reader. Gives `read`. */
bool dr_reader_finish(struct dr_reader *reader, bool read);
bool dr_file_begin(struct dr_file *file, struct input *input, struct error *error);
/* Reads up to the next record that names a thread, or to the end. */
bool dr_file_read(struct dr_reader *reader, struct dr_file *file, uint64_t needed,
                  struct error *error);
/* Looks a little ahead for the value of a marker. `*value` stays as it is if there is none. */
bool dr_file_peek(struct dr_file *file, enum dr_marker marker, uint64_t *value,
                  struct error *error);

/* False past DR_CODE_LIMIT. */
bool dr_note_encoding(struct dr_reader *reader, uint64_t pc, const struct dr_encoding *encoding);
void dr_forget_encodings(struct dr_reader *reader);
/* Stores the thread's waiting instruction, after which it went to `next_pc`. */
void dr_store_instruction(struct dr_reader *reader, struct dr_thread *thread, uint64_t next_pc);

/* Each is false past ORDER_LIMIT. */
bool dr_note_marker(struct dr_reader *reader, struct dr_thread *thread, unsigned marker,
                    uint64_t value);
bool dr_note_exit(struct dr_reader *reader, const struct dr_thread *thread);
bool dr_end_call(struct dr_reader *reader, struct dr_thread *thread); /* before an instruction */

bool drmemtrace_read_folder(struct trace *trace, const char *folder, struct error *error);
