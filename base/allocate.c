#include "base/allocate.h"

#include "base/error.h"

#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

static void *checked(void *block) {
    if (block) return block;
    fputs("varisim: out of memory\n", stderr);
    _Exit(EXIT_RUN_FAILED);
}

/* A table starts on a cache line of the host, so that none of its sets straddles one more. A very
 * large one does not: calloc leaves the pages that are never used untouched. */
enum { HOST_LINE = 64, SMALLEST_TABLE = 1 << 10, LARGEST_TABLE = 1 << 22 };

static void *table_or_null(size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes < SMALLEST_TABLE ||
        bytes > LARGEST_TABLE)
        return NULL;
    return aligned_alloc(HOST_LINE, (bytes + HOST_LINE - 1) / HOST_LINE * HOST_LINE);
}

void *allocate(size_t count, size_t size) {
    void *table = table_or_null(count, size);
    if (table) return memset(table, 0, count * size);
    return checked(calloc(count ? count : 1, size));
}

void *allocate_huge(size_t size) {
    const size_t page = 2 << 20, whole = (size + page - 1) / page * page;
    void *block = checked(aligned_alloc(page, whole));
    madvise(block, whole, MADV_HUGEPAGE);
    return block;
}

void *reallocate(void *block, size_t count, size_t size) {
    return checked(reallocarray(block, count ? count : 1, size));
}

void *reserve(void *block, size_t *room, size_t needed, size_t size) {
    if (block && needed <= *room) return block;
    *room = needed > 2 * *room ? needed : 2 * *room;
    return reallocate(block, *room, size);
}

void *duplicate(const void *block, size_t count, size_t size) {
    if (!block) return NULL;
    void *table = table_or_null(count, size);
    return memcpy(table ? table : reallocate(NULL, count, size), block, count * size);
}

char *copy_text(const char *text) {
    return text ? checked(strdup(text)) : NULL;
}

char *format_text_list(const char *format, va_list arguments) {
    char *text = NULL;
    return checked(vasprintf(&text, format, arguments) < 0 ? NULL : text);
}

char *format_text(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    return text;
}
