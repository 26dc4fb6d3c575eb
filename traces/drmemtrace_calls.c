/* What a drmemtrace's markers tell of the order of its threads. A system call shows as a timestamp,
 * its number, a mark if it may block, the arguments and result of a futex, and another timestamp.
 */
#include "traces/drmemtrace.h"

#include <errno.h>
#include <linux/futex.h>

/* A traced function of this number plus N is system call N. */
#define SYSTEM_CALL_FUNCTIONS UINT64_C(0x100000000)

enum { CLONE3 = 435, LOCK_PI2 = 13 };
enum { FUTEX_ADDRESS, FUTEX_OPERATION, FUTEX_VALUE, FUTEX_OTHER_ADDRESS = 4 };

static const struct {
    uint64_t architecture, futex, clone;
} call_numbers[] = {
    {DR_X86_64, 202, 56}, {DR_AARCH64, 98, 220}, {DR_X86_32, 240, 120}, {DR_ARM32, 240, 120}};

/* A REGDEPS trace no longer names its architecture, so there the numbers of all count. */
static bool is_call(const struct dr_thread *thread, uint64_t number, bool futex) {
    bool named = thread->file_type & (DR_X86_64 | DR_AARCH64 | DR_X86_32 | DR_ARM32);
    for (size_t i = 0; i < sizeof call_numbers / sizeof *call_numbers; i++)
        if ((!named || thread->file_type & call_numbers[i].architecture) &&
            number == (futex ? call_numbers[i].futex : call_numbers[i].clone))
            return true;
    return !futex && number == CLONE3;
}

static bool wake(struct dr_reader *reader, const struct dr_thread *thread, uint64_t key) {
    const struct trace *trace = reader->trace;
    uint64_t instructions = trace->store.streams[thread->number].instructions + thread->waiting;
    return order_add_point(&reader->order,
                           (struct order_point){key, thread->time, instructions, thread->number});
}

static void block_on(struct dr_thread *thread, uint64_t key) {
    struct dr_call *call = &thread->call;
    if (!call->may_block) call->block = (struct order_block){.began = thread->time};
    call->may_block = true;
    if (key != ORDER_ANY) call->block.key = key;
}

/* Called as each argument arrives. */
static bool follow_futex(struct dr_reader *reader, struct dr_thread *thread) {
    struct dr_call *call = &thread->call;
    const uint64_t *arguments = call->arguments;
    size_t latest = call->argument_count - 1;
    if (latest < FUTEX_OPERATION) return true;
    switch (arguments[FUTEX_OPERATION] & (FUTEX_PRIVATE_FLAG - 1)) {
    case FUTEX_WAIT:
    case FUTEX_WAIT_BITSET:
    case FUTEX_WAIT_REQUEUE_PI:
    case FUTEX_LOCK_PI:
    case LOCK_PI2:
        block_on(thread, arguments[FUTEX_ADDRESS]);
        /* pthread_join waits while the futex holds the thread's id, and the kernel wakes it. */
        if (latest == FUTEX_VALUE && !(arguments[FUTEX_OPERATION] & FUTEX_PRIVATE_FLAG))
            call->block.other_key = ORDER_EXIT(arguments[FUTEX_VALUE]);
        return true;
    case FUTEX_WAKE_OP:
        if (latest == FUTEX_OTHER_ADDRESS) return wake(reader, thread, arguments[latest]);
        /* fall through */
    default:
        call->block.gave_up = true; /* however long it took, a wake waits for nobody */
        return latest != FUTEX_OPERATION || wake(reader, thread, arguments[FUTEX_ADDRESS]);
    }
}

static void note_failure(struct dr_call *call, uint64_t error_number) {
    call->block.gave_up |= error_number == EAGAIN || error_number == EINTR;
    call->block.timed_out |= error_number == ETIMEDOUT;
}

bool dr_note_marker(struct dr_reader *reader, struct dr_thread *thread, unsigned marker,
                    uint64_t value) {
    struct dr_call *call = &thread->call;
    if (marker == DR_TIMESTAMP) {
        /* Each chunk repeats the last one, though the thread has gone on. */
        bool is_new = value != thread->time;
        thread->time = value;
        return !thread->started || !is_new || wake(reader, thread, ORDER_ANY);
    }
    if (!thread->started) return true;
    switch (marker) {
    case DR_SYSTEM_CALL:
        return !is_call(thread, value, false) || wake(reader, thread, ORDER_CREATION);
    case DR_MAY_BLOCK: block_on(thread, ORDER_ANY); return true;
    case DR_FUNCTION:
        call->in_futex = is_call(thread, value - SYSTEM_CALL_FUNCTIONS, true);
        call->argument_count = 0;
        return true;
    case DR_ARGUMENT:
        if (!call->in_futex || call->argument_count == DR_FUTEX_ARGUMENTS) return true;
        call->arguments[call->argument_count++] = value;
        return follow_futex(reader, thread);
    case DR_RESULT:
        if (call->in_futex) note_failure(call, -value);
        return true;
    case DR_CALL_FAILED: note_failure(call, value); return true;
    case DR_SWITCH_TO:
    case DR_UNSCHEDULE:
        block_on(thread, ORDER_THREAD(thread->id));
        return marker == DR_UNSCHEDULE || wake(reader, thread, ORDER_THREAD(value));
    case DR_SCHEDULE: return wake(reader, thread, ORDER_THREAD(value));
    default: return true;
    }
}

bool dr_note_exit(struct dr_reader *reader, const struct dr_thread *thread) {
    struct order_point end = {ORDER_ANY, thread->time, UINT64_MAX, thread->number};
    if (!thread->started) return true;
    if (!order_add_point(&reader->order, end)) return false;
    end.key = ORDER_EXIT(thread->id);
    return order_add_point(&reader->order, end);
}

bool dr_end_call(struct dr_reader *reader, struct dr_thread *thread) {
    struct order_block block = thread->call.block;
    block.thread = thread->number;
    block.ended = thread->time;
    thread->call.may_block = false;
    return order_add_block(&reader->order, reader->trace, block);
}
