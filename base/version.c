#include "base/version.h"

const char *varisim_version(void) {
    return VARISIM_VERSION;
}
