/* Linux on x86-64, after the System V psABI and the kernel's arch/x86/kernel/signal_64.c. */
#include "workloads/x86/abi.h"

#include "base/allocate.h"

#include <elf.h>
#include <string.h>

enum { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15 };
enum { RED_ZONE_BYTES = 128 };

static void find_return(const struct process *process, const struct thread *thread, uint64_t *pc,
                        uint64_t *stack) {
    if (!read_as_thread(process, thread, thread->x[RSP], pc)) *pc = 0;
    *stack = thread->x[RSP] + sizeof *pc;
}

/* The order of the registers in struct sigcontext. */
static const uint8_t saved_registers[] = {R8,  R9,  R10, R11, R12, R13, R14, R15,
                                          RDI, RSI, RBP, RBX, RDX, RAX, RCX, RSP};

struct x86_user_context {
    uint64_t context_flags, link;
    struct alternate_stack stack;
    uint64_t registers[COUNT_OF(saved_registers)], pc, flags;
    uint16_t code_segment, other_segments[2], stack_segment;
    uint64_t error_code, trap, old_mask, fault_address, extended_state, reserved[8];
    uint64_t mask;
};

struct x86_signal_frame {
    uint64_t return_address;
    struct x86_user_context context;
    struct signal_details details;
};

/* The kernel says in the area's unused bytes that more than FXSAVE's state follows. */
static void save_extended(const struct thread *thread, uint8_t *area) {
    enum { NOTE_OFFSET = 464, FIRST_MAGIC = 0x46505853, LAST_MAGIC = 0x46505845, X87_SSE_AVX = 7 };
    const uint32_t last = LAST_MAGIC;
    const uint32_t note[] = {FIRST_MAGIC, X86_XSAVE_BYTES + sizeof last, X87_SSE_AVX, 0,
                             X86_XSAVE_BYTES};
    x86_save_extended(thread, area);
    memcpy(area + NOTE_OFFSET, note, sizeof note);
    memcpy(area + X86_XSAVE_BYTES, &last, sizeof last);
}

static void describe_trap(const struct signal_context *from, struct x86_user_context *context) {
    enum { DIVIDE = 0, BREAKPOINT = 3, INVALID_OPCODE = 6, PROTECTION = 13, PAGE = 14, SIMD = 19 };
    enum { WAS_WRITE = 2, BY_USER = 4, WAS_FETCH = 16 };
    switch (from->fault) {
    case FAULT_NONE: break;
    case FAULT_DIVIDE: context->trap = DIVIDE; break;
    case FAULT_FLOAT: context->trap = SIMD; break;
    case FAULT_ILLEGAL: context->trap = INVALID_OPCODE; break;
    case FAULT_PROTECTION: context->trap = PROTECTION; break;
    case FAULT_BREAKPOINT: /* int3 traps after itself */
        context->trap = BREAKPOINT;
        context->pc++;
        break;
    default:
        context->trap = PAGE;
        context->fault_address = from->details.subject;
        context->error_code = BY_USER | (from->fault == FAULT_WRITE ? WAS_WRITE : 0) |
                              (from->fault == FAULT_FETCH ? WAS_FETCH : 0);
    }
}

static bool enter_handler(struct process *process, struct thread *thread,
                          const struct signal_action *action, const struct signal_context *context,
                          uint64_t top) {
    enum { HAS_EXTENDED_STATE = 1, USER_CODE = 0x33, USER_DATA = 0x2b, DIRECTION_FLAG = 0x400 };
    uint8_t area[X86_XSAVE_BYTES + sizeof(uint32_t)] = {0};
    uint64_t area_address =
        ((top ? top : thread->x[RSP] - RED_ZONE_BYTES) - sizeof area) & ~UINT64_C(63);
    struct x86_signal_frame frame = {
        .return_address = action->restorer ? action->restorer : mapping_limit(&process->memory),
        .context = {.context_flags = HAS_EXTENDED_STATE,
                    .stack = context->stack,
                    .pc = thread->pc,
                    .flags = x86_read_flags(thread),
                    .code_segment = USER_CODE,
                    .stack_segment = USER_DATA,
                    .old_mask = context->mask,
                    .extended_state = area_address,
                    .mask = context->mask},
        .details = context->details};
    for (size_t i = 0; i < COUNT_OF(saved_registers); i++)
        frame.context.registers[i] = thread->x[saved_registers[i]];
    describe_trap(context, &frame.context);
    save_extended(thread, area);
    /* The stack is aligned as after a call. */
    uint64_t address = ((area_address - sizeof frame) & ~UINT64_C(15)) - sizeof(uint64_t);
    if (!space_write(&process->memory, area_address, area, sizeof area) ||
        !space_write(&process->memory, address, &frame, sizeof frame))
        return false;
    thread->pc = action->handler;
    thread->x[RSP] = address;
    thread->x[RAX] = 0;
    thread->x[RDI] = (uint64_t)context->details.signal;
    thread->x[RSI] = address + offsetof(struct x86_signal_frame, details);
    thread->x[RDX] = address + offsetof(struct x86_signal_frame, context);
    x86_write_flags(thread, frame.context.flags & ~(uint64_t)DIRECTION_FLAG);
    x86_load_extended(thread, NULL);
    return true;
}

/* The handler's return has popped the frame's first word. */
static bool leave_handler(struct process *process, struct thread *thread,
                          struct signal_context *context) {
    struct x86_user_context saved;
    uint8_t area[X86_XSAVE_BYTES];
    if (!space_read(&process->memory, thread->x[RSP], &saved, sizeof saved) ||
        (saved.extended_state &&
         !space_read(&process->memory, saved.extended_state, area, sizeof area)))
        return false;
    for (size_t i = 0; i < COUNT_OF(saved_registers); i++)
        thread->x[saved_registers[i]] = saved.registers[i];
    thread->pc = saved.pc;
    x86_write_flags(thread, saved.flags);
    x86_load_extended(thread, saved.extended_state ? area : NULL);
    *context = (struct signal_context){.stack = saved.stack, .mask = saved.mask};
    return true;
}

/* mov $15, %rax; syscall. For a handler that brings no such code of its own. */
static const uint8_t signal_return[] = {0x48, 0xc7, 0xc0, 0x0f, 0, 0, 0, 0x0f, 0x05};

const struct abi x86_abi = {
    .name = "x86-64",
    .machine = "x86_64",
    .platform = "x86_64",
    .elf_machine = EM_X86_64,
    .instruction_alignment = 1,
    .system_call_bytes = 2,
    .address_limit = (UINT64_C(1) << 47) - PAGE_BYTES,
    .relocatable_base = UINT64_C(0x555555554000),
    .capabilities =
        0x07808111, /* as CPUID leaf 1 has it in edx: x87, TSC, CX8, CMOV, MMX to SSE2 */
    .cpu_description =
        "model name\t: varisim x86-64-v3\n"
        "flags\t\t: fpu tsc cx8 cmov mmx fxsr sse sse2 syscall lm pni pclmulqdq ssse3 fma cx16 "
        "sse4_1 sse4_2 movbe popcnt aes xsave avx f16c lahf_lm abm bmi1 avx2 bmi2\n",
    .signal_return = {signal_return, sizeof signal_return},
    .stack_pointer = RSP,
    .thread_pointer = X86_FS_BASE,
    .result = RAX,
    .call_number = RAX,
    .call_arguments = {RDI, RSI, RDX, R10, R8, R9},
    .function_arguments = {RDI, RSI, RDX, RCX, R8, R9},
    .convention = CALLS_X86_64,
    .find_return = find_return,
    .find_callers = x86_find_callers,
    .enter_handler = enter_handler,
    .leave_handler = leave_handler,
};
