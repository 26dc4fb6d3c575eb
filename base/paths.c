#include "base/paths.h"

#include "base/allocate.h"
#include "base/files_in_use.h"

#include <errno.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>

#define WHOLE_FILE_LIMIT ((size_t)1 << 30)

char *path_from(const char *folder, const char *path) {
    bool as_it_is = !folder || *path == '/' || !strcmp(folder, ".") || !strcmp(path, "-");
    return as_it_is ? copy_text(path) : format_text("%s/%s", folder, path);
}

char *folder_of(const char *path) {
    char *copy = copy_text(path), *folder = copy_text(dirname(copy));
    free(copy);
    return folder;
}

bool is_file(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

bool is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

char *own_executable(void) {
    char *path = realpath("/proc/self/exe", NULL);
    return path ? path : copy_text("varisim");
}

bool is_regular_file(const char *path) {
    struct stat status;
    return strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool check_files_exist(const char *folder, const struct words *paths, struct error *error) {
    bool exist = true;
    for (size_t i = 0; exist && i < paths->count; i++) {
        char *path = path_from(folder, paths->at[i]);
        exist = is_regular_file(path) || fail(error, "there is no file %s", path);
        free(path);
    }
    return exist;
}

bool make_folders(const char *path, struct error *error) {
    if (is_folder(path)) return true;
    char *parent = folder_of(path);
    bool made = strcmp(parent, path) == 0 || make_folders(parent, error);
    free(parent);
    if (!made || mkdir(path, ACCESSPERMS) == 0) return made;
    int cause = errno;
    return is_folder(path) || fail(error, "cannot make the folder %s: %s", path, strerror(cause));
}

bool read_whole_file(const char *path, struct buffer *bytes, struct error *error) {
    if (!claim_input(path, error)) return false;
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!file) return fail(error, "cannot read %s: %s", path, strerror(errno));
    char block[1 << 16];
    buffer_put(bytes, "", 0);
    for (size_t size = 0;
         bytes->size <= WHOLE_FILE_LIMIT && (size = fread(block, 1, sizeof block, file));)
        buffer_put(bytes, block, size);
    bool read = !ferror(file) || fail(error, "cannot read %s: %s", path, strerror(errno));
    if (file != stdin) fclose(file);
    return read && (bytes->size <= WHOLE_FILE_LIMIT ||
                    fail(error, "%s is larger than the limit of 1 GiB", path));
}
