/* Runs one instruction on the host's processor. A signal handler puts the trial's registers in its
 * own frame and returns into the instruction; the breakpoint after it, or its fault, comes back. */
#include "tests/workloads/x86/trial.h"

#ifdef HAVE_X86_HOST
#include <check.h>
#include <cpuid.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>

enum { BREAKPOINT = 0xcc, RESERVED_BYTES = 1 << 20 };

static const int register_places[16] = {REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP,
                                        REG_RSI, REG_RDI, REG_R8,  REG_R9,  REG_R10, REG_R11,
                                        REG_R12, REG_R13, REG_R14, REG_R15};
static const struct trial_state *starting;
static struct trial_state *ending;
static sigjmp_buf finished;
static uint8_t *memory; /* at CODE_ADDRESS */

bool host_is_x86_64_v3(void) {
    unsigned a = 0, b = 0, c = 0, d = 0;
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
           __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("aes") &&
           __get_cpuid_count(7, 0, &a, &b, &c, &d) && b & bit_ADX;
}

static void start(int signal, siginfo_t *details, void *opaque) {
    (void)signal, (void)details;
    mcontext_t *context = &((ucontext_t *)opaque)->uc_mcontext;
    struct extended_state *frame = (struct extended_state *)context->fpregs;
    for (size_t i = 0; i < 16; i++) context->gregs[register_places[i]] = (greg_t)starting->r[i];
    context->gregs[REG_EFL] = (greg_t)starting->flags;
    context->gregs[REG_RIP] = (greg_t)starting->pc;
    memcpy(frame, &starting->extended, offsetof(struct extended_state, unused));
    memcpy(frame->high, starting->extended.high, sizeof frame->high);
    frame->present |= 7;
}

__attribute__((no_sanitize("address"))) static void finish(int signal, siginfo_t *details,
                                                           void *opaque) {
    (void)details;
    if (!ending) _exit(EXIT_FAILURE); /* the test itself has faulted */
    const mcontext_t *context = &((ucontext_t *)opaque)->uc_mcontext;
    for (size_t i = 0; i < 16; i++) ending->r[i] = (uint64_t)context->gregs[register_places[i]];
    ending->flags = (uint64_t)context->gregs[REG_EFL];
    ending->pc = (uint64_t)context->gregs[REG_RIP] - (signal == SIGTRAP);
    /* A jump may end where no code is. */
    ending->signal = ending->pc != TRIAL_PC ? 0 : signal == SIGBUS ? SIGSEGV : signal;
    ending->extended = *(const struct extended_state *)context->fpregs;
    if (!(ending->extended.present & 4))
        memset(ending->extended.high, 0, sizeof ending->extended.high);
    siglongjmp(finished, 1);
}

static void prepare(void) {
    static uint8_t stack[1 << 17];
    static const int endings[] = {SIGTRAP, SIGSEGV, SIGBUS, SIGILL, SIGFPE};
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    memory = mmap((void *)CODE_ADDRESS, RESERVED_BYTES, PROT_NONE,
                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
    ck_assert((uintptr_t)memory == CODE_ADDRESS);
    ck_assert(!mprotect(memory, PAGE_BYTES, PROT_READ | PROT_WRITE | PROT_EXEC));
    ck_assert(!mprotect(memory + DATA_ADDRESS - CODE_ADDRESS, DATA_BYTES, PROT_READ | PROT_WRITE));
    memset(memory, BREAKPOINT, PAGE_BYTES);
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    struct sigaction action = {.sa_sigaction = start,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
    sigaction(SIGUSR1, &action, NULL);
    action.sa_sigaction = finish;
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++)
        sigaction(endings[i], &action, NULL);
}

void host_run(const struct trial *trial, struct trial_state *after) {
    if (!memory) prepare();
    uint8_t *code = memory + TRIAL_PC - CODE_ADDRESS, *data = memory + TRIAL_ADDRESS - CODE_ADDRESS;
    memset(code, BREAKPOINT, X86_LENGTH_LIMIT);
    memcpy(code, trial->bytes, trial->instruction.info.length);
    memcpy(data, trial->before.data, TRIAL_DATA);
    starting = &trial->before;
    ending = after;
    if (!sigsetjmp(finished, 0)) raise(SIGUSR1);
    ending = NULL;
    memcpy(after->data, data, TRIAL_DATA);
}
#endif
