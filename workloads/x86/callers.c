/* A thread's callers, from the call-frame information that x86-64 programs carry for exceptions. */
#include "workloads/linux/symbols.h"
#include "workloads/x86/abi.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <stdlib.h>

/* DWARF's numbers for the two registers that compilers base a frame on, and thread->x's. */
enum { DWARF_RBP = 6, DWARF_RSP, RSP = 4, RBP };

struct unwound_frame {
    uint64_t pc, stack, base;
};

/* Moves to the caller's frame. It follows only the usual rules: the frame's address is a register
 * plus an offset, and rbp is unchanged or saved at an offset from that. */
static bool apply_rules(const struct space *memory, Dwarf_Frame *rules,
                        struct unwound_frame *frame) {
    Dwarf_Op room[3], *rule = NULL;
    size_t count = 0;
    if (dwarf_frame_cfa(rules, &rule, &count) != 0 || count != 1 || rule->atom != DW_OP_bregx ||
        (rule->number != DWARF_RSP && rule->number != DWARF_RBP))
        return false;
    frame->stack = (rule->number == DWARF_RSP ? frame->stack : frame->base) + rule->number2;
    if (dwarf_frame_register(rules, DWARF_RBP, room, &rule, &count) == 0 && count == 2 &&
        rule[0].atom == DW_OP_call_frame_cfa && rule[1].atom == DW_OP_plus_uconst &&
        !space_read(memory, frame->stack + rule[1].number, &frame->base, sizeof frame->base))
        return false;
    return space_read(memory, frame->stack - sizeof frame->pc, &frame->pc, sizeof frame->pc);
}

static bool unwind(const struct process *process, uint64_t pc, struct unwound_frame *frame) {
    struct module module = module_at(process, pc);
    Elf *file = elf_memory((char *)module.file.bytes, module.file.size);
    Dwarf_CFI *table = file ? dwarf_getcfi_elf(file) : NULL;
    Dwarf_Frame *rules = NULL;
    bool unwound = table && dwarf_cfi_addrframe(table, pc - module.bias, &rules) == 0 &&
                   apply_rules(&process->memory, rules, frame);
    free(rules);
    if (table) dwarf_cfi_end(table);
    elf_end(file);
    return unwound;
}

size_t x86_find_callers(const struct process *process, const struct thread *thread,
                        uint64_t *callers, size_t most) {
    struct unwound_frame frame = {thread->pc, thread->x[RSP], thread->x[RBP]};
    size_t count = 0;
    elf_version(EV_CURRENT);
    const struct region *code = space_region(&process->memory, frame.pc);
    if (most && (!code || !(code->protection & MAY_EXECUTE))) { /* a wild call */
        x86_abi.find_return(process, thread, &frame.pc, &frame.stack);
        callers[count++] = frame.pc;
    }
    while (count < most && unwind(process, frame.pc - (count > 0), &frame))
        callers[count++] = frame.pc;
    return count;
}
