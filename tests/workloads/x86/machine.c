#include "tests/workloads/x86/machine.h"

#ifdef VARISIM_X86
#include "base/allocate.h"
#include "workloads/linux/isa.h"

extern struct machine unobserved_machine;

void bare_open(struct bare_machine *machine) {
    struct process *process = machine->process = allocate(1, x86_isa.process_bytes);
    process->isa = &x86_isa;
    process->gives_uops = true;
    space_init(&process->memory, &process->overlay, UINT64_MAX);
    space_map(&process->memory, (struct region){.start = CODE_ADDRESS,
                                                .end = CODE_ADDRESS + PAGE_BYTES,
                                                .protection = MAY_ALL,
                                                .node = NO_NODE});
    space_map(&process->memory, (struct region){.start = DATA_ADDRESS,
                                                .end = DATA_ADDRESS + DATA_BYTES,
                                                .protection = MAY_READ | MAY_WRITE,
                                                .node = NO_NODE});
    machine->thread = process_add_thread(process);
    machine->thread->pc = CODE_ADDRESS;
    x86_isa.reset(machine->thread);
}

void bare_close(struct bare_machine *machine) {
    x86_isa.destroy(machine->process);
    space_free(&machine->process->memory);
    buffer_free(&machine->process->warnings);
    free(machine->thread->stores.ring);
    free(machine->thread);
    free(machine->process->threads);
    free(machine->process);
}

uint64_t bare_run(struct bare_machine *machine, uint64_t most) {
    struct process *process = machine->process;
    struct thread *thread = machine->thread;
    struct source_call call = {.machine = &unobserved_machine, .uops = machine->uops};
    process->access_count = 0;
    x86_isa.execute(process, thread, &call, most);
    machine->uop_count = call.uop_count;
    for (size_t i = 0; i < call.uop_count; i++)
        if (machine->uops[i].flags & UOP_BUFFERED) publish_oldest_store(process, thread);
    uint32_t deferred = (uint32_t)thread->deferred;
    thread->deferred = 0;
    if (deferred && deferred != DEFERRED_SYSTEM_CALL)
        x86_isa.complete(process, thread, &call, deferred);
    return call.instructions;
}
#endif
