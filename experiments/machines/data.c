#include "experiments/machines/data.h"

#include "base/allocate.h"

#include <dirent.h>
#include <dlfcn.h>
#include <libgen.h>
#include <link.h>
#include <string.h>
#include <strings.h>

static const struct {
    const char *installed, *in_tree;
} folders[] = {
    [DATA_MACHINES] = {"machines", VARISIM_SOURCE_TREE "/configs/machines"},
    [DATA_DEVICES] = {"devices", VARISIM_SOURCE_TREE "/configs/devices"},
    [DATA_STUDIES] = {"studies", VARISIM_SOURCE_TREE "/configs/studies"},
    [DATA_SAMPLES] = {"samples", VARISIM_SOURCE_TREE "/traces/samples"},
    [DATA_PROGRAMS] = {"programs", VARISIM_BUILD_TREE "/programs"},
    [DATA_PROBE] = {"probe", VARISIM_BUILD_TREE "/probe"},
};

/* The file that holds this code: the command in bin/, or the library in lib/. */
static char *own_binary(void) {
    Dl_info symbol;
    struct link_map *binary = NULL;
    bool in_library =
        dladdr1(folders, &symbol, (void **)&binary, RTLD_DL_LINKMAP) && *binary->l_name;
    char *path = in_library ? realpath(binary->l_name, NULL) : NULL;
    return path ? path : own_executable();
}

static char *data_folder(enum data_kind kind) {
    char *binary = own_binary(), *prefix = dirname(dirname(binary));
    char *share = format_text("%s/share/varisim", prefix);
    char *folder = is_folder(share) ? path_from(share, folders[kind].installed)
                                    : copy_text(folders[kind].in_tree);
    free(share);
    free(binary);
    return folder;
}

/* Up to the first full stop that a letter follows, so that "ddr3-1.5v.ini" keeps its number. */
static int name_length(const char *file) {
    const char *stop = file;
    while ((stop = strchr(stop, '.')) && stop[1] >= '0' && stop[1] <= '9') stop++;
    return (int)(stop ? (size_t)(stop - file) : strlen(file));
}

static int is_data(const struct dirent *entry) {
    const char *extension = entry->d_name + name_length(entry->d_name);
    return entry->d_name[0] != '.' && entry->d_type != DT_DIR && strcmp(extension, ".md") != 0 &&
           strcmp(extension, ".cmake") != 0 && strcmp(extension, ".d") != 0;
}

static char **file_names(const char *folder) {
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_data, versionsort);
    char **names = allocate(count > 0 ? (size_t)count + 1 : 1, sizeof *names);
    for (int i = 0; i < count; i++) {
        names[i] = copy_text(entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return names;
}

char *data_find(enum data_kind kind, const char *name) {
    char *folder = data_folder(kind), **files = file_names(folder), *path = NULL;
    for (char **file = files; *file && !path; file++) {
        size_t length = (size_t)name_length(*file);
        if (!strcasecmp(*file, name) ||
            (strlen(name) == length && !strncasecmp(*file, name, length)))
            path = path_from(folder, *file);
    }
    data_names_free(files);
    free(folder);
    return path;
}

char **data_names(enum data_kind kind) {
    char *folder = data_folder(kind), **names = file_names(folder);
    for (char **name = names; *name; name++) (*name)[name_length(*name)] = '\0';
    free(folder);
    return names;
}

void data_names_free(char **names) {
    for (char **name = names; *name; name++) free(*name);
    free(names);
}
