#include "workloads/linux/backtrace.h"

#include "base/allocate.h"
#include "workloads/linux/abi.h"
#include "workloads/linux/symbols.h"

#include <inttypes.h>
#include <string.h>

enum { FRAMES_SHOWN = 8, PRINTABLE_LIMIT = 200 };

void put_printable(struct buffer *text, const char *bytes, size_t size) {
    for (size_t i = 0; i < size && i < PRINTABLE_LIMIT; i++)
        buffer_put(text, bytes[i] >= ' ' && bytes[i] <= '~' ? &bytes[i] : "?", 1);
}

void put_backtrace(const struct process *process, const struct thread *thread,
                   struct buffer *text) {
    uint64_t places[FRAMES_SHOWN] = {thread->pc};
    size_t count = 1 + abi_of(process)->find_callers(process, thread, places + 1, FRAMES_SHOWN - 1);
    const char *previous = NULL;
    bool has_caller = false;
    for (size_t i = 0; i < count; i++) {
        /* A call may be the last instruction of its function. */
        const char *function = symbol_at(process, places[i] - (i > 0)).name;
        if (!function || function == previous) continue;
        buffer_print(text, !i ? " in " : has_caller ? ", from " : ", called from ");
        put_printable(text, function, strlen(function));
        if (strcmp(function, "main") == 0) break;
        has_caller = i > 0;
        previous = function;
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
    struct program_place place = program_code_at(&process->source, thread->pc);
    if (place.path && place.address != thread->pc) {
        buffer_print(&text, " (");
        put_printable(&text, basename(place.path), strlen(basename(place.path)));
        buffer_print(&text, "+0x%" PRIx64 ")", place.address);
    }
    put_backtrace(process, thread, &text);
    fail(error, "%s", text.data);
    buffer_free(&text);
    free(message);
    return false;
}
