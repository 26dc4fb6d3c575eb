#include "workloads/linux/paths.h"

#include "base/allocate.h"
#include "base/random.h"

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

char *path_on_host(const char *directory, const char *path) {
    const char *missing = WORKING_FOLDER, *rest = path;
    for (; *missing && strncmp(rest, "/~", 2) == 0 && (!rest[2] || rest[2] == '/'); rest += 2)
        missing += 2;
    if (rest == path) return copy_text(path);
    char *folder = copy_text(directory);
    for (; *missing; missing += 2) go_up(folder);
    char *result = format_text("%s%s", folder, rest);
    free(folder);
    return result;
}

bool path_is_within(const char *path, const char *folder) {
    size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 && (!path[length] || path[length] == '/');
}

char *path_as_seen(const char *directory, const char *path) {
    if (!*directory || !path_is_within(path, directory)) return copy_text(path);
    return format_text(WORKING_FOLDER "%s", path + strlen(directory));
}

bool path_is_invented(const char *path) {
    return path_is_within(path, "/proc") || path_is_within(path, "/sys");
}

uint64_t path_hash(const char *path) {
    uint64_t hash = 0;
    for (; *path; path++) hash = mix_bits(hash + (uint8_t)*path);
    return hash;
}

static int by_text(const void *first, const void *second) {
    return strcmp(*(const char *const *)first, *(const char *const *)second);
}

void sort_names(struct buffer *names) {
    const char **each = NULL;
    size_t count = 0, room = 0;
    for (size_t at = 0; at < names->size; at += strlen(names->data + at) + 1) {
        RESERVE(each, room, count + 1);
        each[count++] = names->data + at;
    }
    if (count) qsort(each, count, sizeof *each, by_text);
    struct buffer sorted = {0};
    for (size_t i = 0; i < count; i++)
        if (!i || strcmp(each[i - 1], each[i]) != 0)
            buffer_put(&sorted, each[i], strlen(each[i]) + 1);
    free(each);
    buffer_free(names);
    *names = sorted;
}
