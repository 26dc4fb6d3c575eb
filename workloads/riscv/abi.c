#include "workloads/riscv/abi.h"

#include "workloads/linux/symbols.h"
#include "workloads/riscv/decode.h"

#include <elf.h>
#include <string.h>

enum { PROLOGUE_LIMIT = 512 };

static void find_return(const struct process *process, const struct thread *thread, uint64_t *pc,
                        uint64_t *stack) {
    (void)process;
    *pc = thread->x[RISCV_RA];
    *stack = thread->x[RISCV_SP];
}

struct stack_frame {
    uint64_t size;
    int64_t return_offset; /* from the caller's stack pointer; 0 if ra was not saved */
};

static struct stack_frame read_prologue(const struct space *memory, uint64_t start, uint64_t pc) {
    struct stack_frame frame = {0};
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

/* Frames are found by reading each function's prologue, which needs neither frame pointers nor
 * debugging information. It gives up at a frame of variable size. */
static size_t find_callers(const struct process *process, const struct thread *thread,
                           uint64_t *callers, size_t most) {
    uint64_t pc = thread->pc, sp = thread->x[RISCV_SP];
    size_t count = 0;
    for (; count < most; callers[count++] = pc--) {
        struct symbol function = symbol_at(process, pc);
        struct stack_frame frame = {0};
        if (function.name) frame = read_prologue(&process->memory, function.address, pc);
        sp += frame.size;
        if (!count && !frame.return_offset) /* a leaf, or a wild call */
            pc = thread->x[RISCV_RA];
        else if (!frame.return_offset ||
                 !space_read(&process->memory, sp + (uint64_t)frame.return_offset, &pc, sizeof pc))
            break;
    }
    return count;
}

/* Linux's siginfo and ucontext, which handlers and unwinders read. */
struct riscv_signal_frame {
    struct signal_details details;
    uint64_t flags, link;
    struct alternate_stack stack;
    uint64_t mask, unused[16];
    uint64_t registers[DISCARD_REGISTER]; /* the pc stands in for x0 */
    uint64_t fcsr, reserved[33];
};

static bool enter_handler(struct process *process, struct thread *thread,
                          const struct signal_action *action, const struct signal_context *context,
                          uint64_t top) {
    struct riscv_signal_frame frame = {.details = context->details,
                                       .stack = context->stack,
                                       .mask = context->mask,
                                       .fcsr = thread->x[FCSR]};
    memcpy(frame.registers, thread->x, sizeof frame.registers);
    frame.registers[0] = thread->pc;
    uint64_t address = ((top ? top : thread->x[RISCV_SP]) - sizeof frame) & ~UINT64_C(15);
    if (!space_write(&process->memory, address, &frame, sizeof frame)) return false;
    thread->pc = action->handler & ~UINT64_C(1);
    thread->x[RISCV_RA] = mapping_limit(&process->memory);
    thread->x[RISCV_SP] = thread->x[RISCV_A0 + 1] = address;
    thread->x[RISCV_A0] = (uint64_t)context->details.signal;
    thread->x[RISCV_A0 + 2] = address + offsetof(struct riscv_signal_frame, flags);
    return true;
}

static bool leave_handler(struct process *process, struct thread *thread,
                          struct signal_context *context) {
    struct riscv_signal_frame frame;
    if (!space_read(&process->memory, thread->x[RISCV_SP], &frame, sizeof frame)) return false;
    memcpy(thread->x + 1, frame.registers + 1, sizeof frame.registers - sizeof *thread->x);
    thread->pc = frame.registers[0] & ~UINT64_C(1);
    thread->x[FCSR] = frame.fcsr & 0xff;
    *context = (struct signal_context){.stack = frame.stack, .mask = frame.mask};
    return true;
}

/* li a7, 139; ecall. Unwinders know a signal frame by these two instructions. */
static const uint32_t signal_return[] = {0x08b00893, ECALL};

/* One bit for each letter of the instruction set. */
#define EXTENSION(letter) (1U << ((letter) - 'A'))

const struct abi riscv_abi = {
    .name = "64-bit RISC-V",
    .machine = "riscv64",
    .elf_machine = EM_RISCV,
    .instruction_alignment = 2,
    .system_call_bytes = 4,
    .address_limit = UINT64_C(1) << 38, /* Sv39 */
    .relocatable_base = 0x10000,
    .capabilities = EXTENSION('I') | EXTENSION('M') | EXTENSION('A') | EXTENSION('F') |
                    EXTENSION('D') | EXTENSION('C'),
    .cpu_description = "isa\t\t: rv64imafdc_zba_zbb_zbs\nmmu\t\t: sv39\n",
    .signal_return = {(const uint8_t *)signal_return, sizeof signal_return},
    .stack_pointer = RISCV_SP,
    .thread_pointer = RISCV_TP,
    .result = RISCV_A0,
    .call_number = RISCV_A7,
    .call_arguments = {10, 11, 12, 13, 14, 15},
    .function_arguments = {10, 11, 12, 13, 14, 15},
    .convention = CALLS_GENERIC,
    .find_return = find_return,
    .find_callers = find_callers,
    .enter_handler = enter_handler,
    .leave_handler = leave_handler,
};
