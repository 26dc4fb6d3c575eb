/* Frames are found by reading each function's prologue, which needs neither frame pointers nor
 * debugging information. It gives up at a frame of variable size. */
#include "workloads/linux/backtrace.h"

#include "base/allocate.h"

#include <inttypes.h>
#include <string.h>

enum { FRAMES_SHOWN = 8, PROLOGUE_LIMIT = 512, PRINTABLE_LIMIT = 200 };

struct frame {
    uint64_t size;
    int64_t return_offset; /* from the caller's stack pointer; 0 if ra was not saved */
};

static struct frame read_prologue(const struct space *memory, uint64_t start, uint64_t pc) {
    struct frame frame = {0};
    uint64_t constants[REGISTERS] = {0}; /* large frames take their size from a register */
    uint32_t bits = 0;
    for (uint64_t at = start;
         at < pc && at - start < PROLOGUE_LIMIT && space_read(memory, at, &bits, sizeof bits);) {
        struct instruction step = decode(bits);
        uint64_t amount = (uint64_t)step.immediate + constants[step.rs2];
        at += step.length;
        if (step.opcode == OP_sd && step.rs1 == RISCV_SP && step.rs2 == RISCV_RA)
            frame.return_offset = (int64_t)((uint64_t)step.immediate - frame.size);
        else if (frame.return_offset && step.rd == RISCV_RA)
            break;
        else if (step.rd == RISCV_SP && step.rs1 == RISCV_SP && (int64_t)amount < 0)
            frame.size -= amount;
        else if (step.rd && (step.opcode == OP_lui || step.opcode == OP_addi))
            constants[step.rd] = constants[step.rs1] + amount;
    }
    return frame;
}

/* Fills `names` with the thread's function and then its callers, as far as they can be found. */
static size_t backtrace_names(const struct process *process, const struct thread *thread,
                              const char **names, size_t most) {
    uint64_t pc = thread->pc, sp = thread->x[RISCV_SP];
    /* After a wild call, the caller is all that can be named. */
    bool innermost = symbol_at(process->image, pc) != NULL;
    if (!innermost) pc = thread->x[RISCV_RA] - 1;
    size_t count = 0;
    for (const struct symbol *function; count < most && (function = symbol_at(process->image, pc));
         pc--, innermost = false) {
        names[count++] = function->name;
        if (count == most || strcmp(function->name, "main") == 0) break;
        struct frame frame = read_prologue(&process->memory, function->address, pc);
        sp += frame.size;
        if (innermost && !frame.return_offset)
            pc = thread->x[RISCV_RA];
        else if (!frame.return_offset ||
                 !space_read(&process->memory, sp + (uint64_t)frame.return_offset, &pc, sizeof pc))
            break;
    }
    return count;
}

void put_printable(struct buffer *text, const char *bytes, size_t size) {
    for (size_t i = 0; i < size && i < PRINTABLE_LIMIT; i++)
        buffer_put(text, bytes[i] >= ' ' && bytes[i] <= '~' ? &bytes[i] : "?", 1);
}

void put_backtrace(const struct process *process, const struct thread *thread,
                   struct buffer *text) {
    const char *names[FRAMES_SHOWN];
    size_t count = backtrace_names(process, thread, names, FRAMES_SHOWN);
    size_t inner = symbol_at(process->image, thread->pc) != NULL;
    for (size_t i = 0; i < count; i++) {
        if (i && names[i] == names[i - 1]) continue;
        buffer_print(text, i < inner ? " in " : i == inner ? ", called from " : ", from ");
        put_printable(text, names[i], strlen(names[i]));
    }
}

bool fail_in_thread(const struct process *process, const struct thread *thread, struct error *error,
                    const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *message = format_text_list(format, arguments);
    va_end(arguments);
    struct buffer text = {0};
    buffer_print(&text, "%s %s; thread %u was at 0x%" PRIx64, process->image->name, message,
                 thread->number, thread->pc);
    put_backtrace(process, thread, &text);
    fail(error, "%s", text.data);
    buffer_free(&text);
    free(message);
    return false;
}
