#pragma once

/* A symbol as its source has it: C++ and Rust demangled, and without the version or the ending of a
 * compiler's clone, such as ".constprop.0", so that two builds agree. The caller frees it. */
char *readable_symbol(const char *symbol);
