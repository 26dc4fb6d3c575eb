#include "base/files_in_use.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/map.h"
#include "base/paths.h"
#include "base/random.h"

#include <pthread.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct output_claim {
    char *path; /* NULL once released */
    uint64_t identity;
    bool is_input;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct map inputs; /* by identity */
static struct output_claim *outputs;
static size_t output_count, output_room;

static uint64_t inode_identity(const struct stat *status) {
    return mix_bits(mix_bits(status->st_dev) + status->st_ino);
}

/* With the time, since a new file may get the inode of a deleted one. */
static uint64_t file_identity(const struct stat *status) {
    uint64_t second = mix_bits(inode_identity(status) + (uint64_t)status->st_mtim.tv_sec);
    return mix_bits(second + (uint64_t)status->st_mtim.tv_nsec);
}

/* A file that does not exist yet is known by its folder and its name. */
static uint64_t output_identity(const char *path) {
    struct stat status = {0};
    if (stat(path, &status) == 0) return file_identity(&status);
    char *folder = folder_of(path);
    const char *name = stat(folder, &status) == 0 ? basename(path) : path;
    free(folder);
    return inode_identity(&status) ^ bytes_fingerprint(name, strlen(name));
}

static struct output_claim *find_output(uint64_t identity) {
    for (size_t i = 0; i < output_count; i++)
        if (outputs[i].path && outputs[i].identity == identity) return &outputs[i];
    return NULL;
}

static bool refuse(const char *path, struct error *error) {
    return fail(error, "%s is an input, and the output would replace it; choose another name",
                path);
}

bool claim_input(const char *path, struct error *error) {
    struct stat status;
    int failed = strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &status) : stat(path, &status);
    if (failed || !S_ISREG(status.st_mode)) return true;
    pthread_mutex_lock(&lock);
    map_insert(&inputs, file_identity(&status));
    struct output_claim *output = find_output(file_identity(&status));
    if (output) {
        output->is_input = true;
        refuse(output->path, error);
    }
    pthread_mutex_unlock(&lock);
    return !output;
}

bool claim_output(const char *path, size_t *claim, struct error *error) {
    uint64_t identity = output_identity(path);
    pthread_mutex_lock(&lock);
    bool free_to_write =
        (!map_find(&inputs, identity) || refuse(path, error)) &&
        (!find_output(identity) || fail(error, "two outputs would both write to %s", path));
    if (free_to_write) {
        RESERVE(outputs, output_room, output_count + 1);
        outputs[output_count++] = (struct output_claim){copy_text(path), identity, false};
        *claim = output_count;
    }
    pthread_mutex_unlock(&lock);
    return free_to_write;
}

bool output_claim_holds(size_t claim, struct error *error) {
    pthread_mutex_lock(&lock);
    bool holds = !claim || !outputs[claim - 1].is_input || refuse(outputs[claim - 1].path, error);
    pthread_mutex_unlock(&lock);
    return holds;
}

void release_output(size_t claim) {
    if (!claim) return;
    pthread_mutex_lock(&lock);
    free(outputs[claim - 1].path);
    outputs[claim - 1].path = NULL;
    while (output_count && !outputs[output_count - 1].path) output_count--;
    pthread_mutex_unlock(&lock);
}
