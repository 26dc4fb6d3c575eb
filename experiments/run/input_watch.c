#include "experiments/run/input_watch.h"

#include "base/allocate.h"
#include "base/paths.h"

#include <pthread.h>
#include <string.h>
#include <sys/stat.h>

enum file_role { ROLE_INPUT, ROLE_DOUBTFUL, ROLE_OUTPUT };

struct watched_file {
    char *path;
    struct stat state;
    enum file_role role;
};

struct input_watch {
    pthread_mutex_t lock;
    struct watched_file *files;
    size_t count, room;
};

struct input_watch *input_watch_create(void) {
    struct input_watch *watch = allocate(1, sizeof *watch);
    pthread_mutex_init(&watch->lock, NULL);
    return watch;
}

void input_watch_destroy(struct input_watch *watch) {
    if (!watch) return;
    for (size_t i = 0; i < watch->count; i++) free(watch->files[i].path);
    free(watch->files);
    pthread_mutex_destroy(&watch->lock);
    free(watch);
}

static void add(struct input_watch *watch, const char *path, enum file_role role) {
    struct stat state;
    if (!path || !strcmp(path, "-") || stat(path, &state) != 0 || !S_ISREG(state.st_mode)) return;
    RESERVE(watch->files, watch->room, watch->count + 1);
    watch->files[watch->count++] = (struct watched_file){copy_text(path), state, role};
}

void input_watch_add(struct input_watch *watch, const char *path) {
    add(watch, path, ROLE_INPUT);
}

void input_watch_add_named(struct input_watch *watch, const char *folder, const struct words *words,
                           size_t first_doubtful) {
    for (size_t i = 0; i < words->count; i++) {
        const char *value = strchr(words->at[i], '=');
        char *path = path_from(folder, words->at[i]);
        if (value && !is_regular_file(path)) {
            free(path);
            path = path_from(folder, value + 1);
        }
        add(watch, path, i < first_doubtful ? ROLE_INPUT : ROLE_DOUBTFUL);
        free(path);
    }
}

/* The change time moves with every write, and no user can set it back. */
static bool has_changed(const struct watched_file *file) {
    struct stat now;
    const struct stat *then = &file->state;
    return stat(file->path, &now) != 0 || now.st_ino != then->st_ino ||
           now.st_size != then->st_size || now.st_ctim.tv_sec != then->st_ctim.tv_sec ||
           now.st_ctim.tv_nsec != then->st_ctim.tv_nsec;
}

struct input_change input_watch_check(struct input_watch *watch, bool after_a_run) {
    struct input_change change = {0};
    pthread_mutex_lock(&watch->lock);
    for (size_t i = 0; i < watch->count; i++) {
        struct watched_file *file = &watch->files[i];
        bool changed = has_changed(file);
        if (after_a_run && file->role == ROLE_DOUBTFUL)
            file->role = changed ? ROLE_OUTPUT : ROLE_INPUT;
        if (changed && (!change.path || change.by_the_run))
            change = (struct input_change){file->path, file->role != ROLE_INPUT};
    }
    pthread_mutex_unlock(&watch->lock);
    return change;
}
