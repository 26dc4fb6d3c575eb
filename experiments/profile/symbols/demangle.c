#include "experiments/profile/symbols/demangle.h"

#include "base/allocate.h"

#include <string.h>

#ifdef VARISIM_DEMANGLES
#define HAVE_DECL_BASENAME 1
#include <libiberty/demangle.h>
#endif

enum { MANGLED_LIMIT = 4096 };

char *readable_symbol(const char *symbol) {
    static const char *const endings[] = {"@",     ".constprop", ".isra",     ".part",
                                          ".cold", ".llvm",      ".lto_priv", ".localalias"};
    char *plain = copy_text(symbol);
    for (size_t i = 0; i < COUNT_OF(endings) && *plain; i++) {
        char *found = strstr(plain + 1, endings[i]);
        if (found) *found = '\0';
    }
    /* GCC numbers a function's static variables. */
    char *dot = strrchr(plain, '.');
    if (dot && dot > plain && dot[1] && !dot[1 + strspn(dot + 1, "0123456789")]) *dot = '\0';
#ifdef VARISIM_DEMANGLES
    char *demangled = *plain == '_' && strlen(plain) < MANGLED_LIMIT
                          ? cplus_demangle(plain, DMGL_PARAMS | DMGL_ANSI | DMGL_AUTO)
                          : NULL;
    if (demangled) {
        free(plain);
        return demangled;
    }
#endif
    return plain;
}
