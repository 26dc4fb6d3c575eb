#include "workloads/linux/region_of_interest.h"

#include "base/allocate.h"
#include "base/text.h"
#include "workloads/linux/abi.h"
#include "workloads/linux/symbols.h"

#include <ctype.h>
#include <string.h>

/* GCC's specialised copies of a function have a suffix, and so have the parts that it moves out. */
static bool is_function_or_copy(const char *suffix) {
    if (!*suffix || *suffix == '@') return true;
    return *suffix == '.' && !strstr(suffix, ".cold") && !strstr(suffix, ".part") &&
           isdigit((unsigned char)suffix[strlen(suffix) - 1]);
}

/* C++ and Rust write a name such as a::b as _ZN1a1bE, and then its parameters (Itanium C++ ABI,
 * 5.1). It matches the whole or the end of a symbol's name; Rust adds a hash as one more part. */
static bool matches_mangled(const char *symbol, const char *wanted) {
    enum { RUST_HASH_BYTES = 17 };
    if (strncmp(symbol, "_Z", 2) != 0) return false;
    const char *at = symbol + 2;
    bool nested = *at == 'N';
    struct buffer name = {0};
    buffer_put(&name, "", 0);
    do {
        at += strspn(at, "NKVL");
        char *part = NULL;
        size_t length = isdigit((unsigned char)*at) ? strtoul(at, &part, 10) : 0;
        if (!length || length > strlen(part)) break;
        if (length != RUST_HASH_BYTES || *part != 'h' || part[length] != 'E')
            buffer_print(&name, "::%.*s", (int)length, part);
        at = part + length;
    } while (nested);
    size_t length = strlen(wanted);
    bool whole = !nested || *at == 'E' || *at == 'I' || *at == 'B';
    bool matches =
        whole && name.size >= length + 2 && strcmp(name.data + name.size - length, wanted) == 0 &&
        name.data[name.size - length - 1] == ':' && is_function_or_copy(at + strcspn(at, "."));
    buffer_free(&name);
    return matches;
}

static bool matches(const struct symbol *symbol, const char *wanted) {
    size_t length = strlen(wanted);
    if (!symbol->is_function) return false;
    if (strncmp(symbol->name, wanted, length) == 0 && is_function_or_copy(symbol->name + length))
        return true;
    const char *colon = strrchr(wanted, ':');
    return strstr(symbol->name, colon ? colon + 1 : wanted) &&
           matches_mangled(symbol->name, wanted);
}

void region_watch_functions(struct process *process) {
    const char *wanted = process->image->region;
    struct module module;
    for (size_t position = 0;
         wanted && process->call.phase != CALL_OVER && next_module(process, &position, &module);) {
        size_t count = 0;
        const struct symbol *symbols = module_symbols(process, module, &count);
        for (size_t i = 0; i < count; i++)
            if (matches(&symbols[i], wanted))
                process_watch(process, symbols[i].address + module.bias, WATCH_FUNCTION);
    }
    if (process->call.phase == CALL_RUNNING)
        process_watch(process, process->call.return_address, WATCH_RETURN);
}

enum source_step region_reach(struct process *process, const struct thread *thread) {
    struct measured_call *call = &process->call;
    const uint64_t *reasons = map_find(&process->watches, thread->pc);
    bool enters = reasons && *reasons & WATCH_FUNCTION;
    if (call->phase == CALL_AWAITED && enters) {
        *call = (struct measured_call){.phase = CALL_RUNNING,
                                       .thread = thread->number,
                                       .entry_stack = stack_pointer(process, thread)};
        uint64_t unused = 0;
        abi_of(process)->find_return(process, thread, &call->return_address, &unused);
        process_watch(process, call->return_address, WATCH_RETURN);
        return STEP_REGION_BEGIN;
    }
    if (call->phase != CALL_RUNNING || thread->number != call->thread) return STEP_RUN;
    /* Only with recursion is the stack asked, since some runtimes move theirs. */
    bool deeper = stack_pointer(process, thread) < call->entry_stack;
    call->recursed |= enters && deeper;
    if (thread->pc != call->return_address || (call->recursed && deeper)) return STEP_RUN;
    call->phase = CALL_OVER;
    return STEP_REGION_END;
}

bool region_can_begin(const struct process *process, struct error *error) {
    const char *wanted = process->image->region;
    struct suggestion nearest = {.typed = wanted};
    struct module module;
    bool may_load_more = false, has_main = false;
    for (size_t position = 0; next_module(process, &position, &module);) {
        size_t count = 0;
        const struct symbol *symbols = module_symbols(process, module, &count);
        for (size_t i = 0; i < count; i++) {
            if (matches(&symbols[i], wanted)) return true;
            if (symbols[i].is_function && module.node == NO_NODE)
                suggestion_offer(&nearest, symbols[i].name);
            has_main |= module.node == NO_NODE && strstr(symbols[i].name, "main");
        }
        may_load_more |= module_imports(module, "dlopen");
    }
    if (may_load_more) return true;
    if (!has_main || !nearest.best)
        return fail(error,
                    "--region: it has no function '%s'; it is stripped, so only those that it and "
                    "its libraries export are known",
                    wanted);
    return fail(error,
                "--region: it has no function '%s' (one that is inlined has no symbol); the "
                "nearest is '%s'",
                wanted, nearest.best);
}
