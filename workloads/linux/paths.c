#include "workloads/linux/paths.h"

#include "base/allocate.h"

#include <string.h>

static void go_up(char *path) {
    char *slash = strrchr(path, '/');
    if (slash) *slash = '\0';
}

char *path_join(const char *start, const char *relative) {
    if (*relative == '/') start = "";
    char *path = allocate(strlen(start) + strlen(relative) + 2, 1);
    stpcpy(path, start);
    for (size_t length = 0; *(relative += strspn(relative, "/")); relative += length) {
        length = strcspn(relative, "/");
        if (length == 2 && strncmp(relative, "..", 2) == 0)
            go_up(path);
        else if (length != 1 || *relative != '.')
            *stpncpy(stpcpy(path + strlen(path), "/"), relative, length) = '\0';
    }
    return path;
}

char *path_on_host(const struct image *image, const char *path) {
    const char *missing = WORKING_FOLDER, *rest = path;
    for (; *missing && strncmp(rest, "/~", 2) == 0 && (!rest[2] || rest[2] == '/'); rest += 2)
        missing += 2;
    if (rest == path) return copy_text(path);
    char *folder = copy_text(image->directory);
    for (; *missing; missing += 2) go_up(folder);
    char *result = format_text("%s%s", folder, rest);
    free(folder);
    return result;
}

bool path_is_within(const char *path, const char *folder) {
    size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 && (!path[length] || path[length] == '/');
}
