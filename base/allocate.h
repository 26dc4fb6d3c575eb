/* Allocation that never returns NULL: without memory the process says so and exits with code 4.
 * Sizes that come from input are checked against a stated limit before they get here. */
#pragma once
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* Grows `array`, which has `room` (a size_t) elements, to hold `needed`; new ones are not zeroed.
 */
#define RESERVE(array, room, needed) ((array) = reserve(array, &(room), needed, sizeof *(array)))

/* Replaces a pointer in a shallow copy of a struct with a copy of the `count` elements behind it.
 */
#define UNSHARE(array, count) ((array) = duplicate(array, count, sizeof *(array)))

void *allocate(size_t count, size_t size); /* zeroed */
/* Not zeroed, and in huge pages where the host has them: they cost far fewer page faults. */
void *allocate_huge(size_t size);
void *reallocate(void *block, size_t count, size_t size);
void *reserve(void *block, size_t *room, size_t needed, size_t size);
void *duplicate(const void *block, size_t count, size_t size); /* NULL gives NULL */
char *copy_text(const char *text);                             /* NULL gives NULL */
__attribute__((format(printf, 1, 2))) char *format_text(const char *format, ...);
__attribute__((format(printf, 1, 0))) char *format_text_list(const char *format, va_list arguments);
