#include "workloads/linux/host_files.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/map.h"
#include "workloads/linux/paths.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <string.h>

enum {
    /* Files are copied until the copies reach this size; from then on only small ones are. */
    COPY_LIMIT = 32 << 20,
    SMALL_FILE = 256 << 10,
    /* A program may try names without end. Beyond this, those that are absent are not kept. */
    ENTRY_LIMIT = 1 << 20,
};

/* How much some run has learnt about a path. */
enum knowledge { KNOWS_KIND, KNOWS_SIZE, KNOWS_CONTENTS };

struct host_entry {
    char *name;
    struct host_status status;
    enum knowledge known;
    int failure; /* of reading, as errno */
    struct buffer listing;
    struct host_bytes file;
    bool summed, stale;
    uint64_t checksum;
};

struct host_files {
    pthread_mutex_t lock;
    char *directory, *sysroot;
    struct map places; /* from a path's hash to its index in `entries` */
    struct host_entry *entries;
    size_t count, room;
    uint64_t copied;
    bool incomplete;
};

struct host_files *host_files_create(const char *directory, const char *sysroot) {
    struct host_files *files = allocate(1, sizeof *files);
    pthread_mutex_init(&files->lock, NULL);
    files->directory = copy_text(directory);
    files->sysroot = copy_text(sysroot);
    return files;
}

static void free_status(struct host_status status) {
    free((char *)status.path);
    free((char *)status.target);
}

void host_files_destroy(struct host_files *files) {
    for (struct host_entry *entry = files->entries; files->count--; entry++) {
        free(entry->name);
        free_status(entry->status);
        buffer_free(&entry->listing);
        host_release(&entry->file);
    }
    pthread_mutex_destroy(&files->lock);
    map_free(&files->places);
    free(files->entries);
    free(files->directory);
    free(files->sysroot);
    free(files);
}

static struct host_status examine(const char *root, const char *path) {
    char *whole = format_text("%s%s", root, *root || *path ? path : "/");
    struct host_status status = {.path = whole};
    status.kind = host_examine(whole, &status.size);
    if (status.kind == HOST_LINK) status.target = host_link_target(whole);
    return status;
}

/* A link or file of the sysroot must not cut off the working folder. */
static struct host_status examine_under_sysroot(const struct host_files *files, const char *path) {
    if (files->sysroot) {
        struct host_status status = examine(files->sysroot, path);
        bool cuts_off = status.kind != HOST_FOLDER && path_is_within(files->directory, path);
        if (status.kind != HOST_ABSENT && !cuts_off && !path_is_invented(path)) return status;
        free_status(status);
    }
    return examine("", path);
}

/* With the lock held, which the result must not outlast. NULL for an absent path that is not kept.
 */
static struct host_entry *entry_for(struct host_files *files, const char *path) {
    uint64_t key = path_hash(path);
    for (const uint64_t *place; (place = map_find(&files->places, key)); key++)
        if (strcmp(files->entries[*place].name, path) == 0) return &files->entries[*place];
    struct host_status status = examine_under_sysroot(files, path);
    if (status.kind == HOST_ABSENT && files->count >= ENTRY_LIMIT) {
        files->incomplete = true;
        free_status(status);
        return NULL;
    }
    RESERVE(files->entries, files->room, files->count + 1);
    *map_insert(&files->places, key) = files->count;
    files->entries[files->count] = (struct host_entry){.name = copy_text(path), .status = status};
    return &files->entries[files->count++];
}

static bool is_regular(const struct host_entry *entry) {
    return entry->status.kind == HOST_FILE || entry->status.kind == HOST_PROGRAM;
}

static void open_entry(struct host_files *files, struct host_entry *entry) {
    if (entry->known == KNOWS_CONTENTS) return;
    entry->known = KNOWS_CONTENTS;
    if (entry->status.kind == HOST_FOLDER) {
        host_list(entry->status.path, &entry->listing);
        if (*entry->name && strcmp(entry->status.path, entry->name) != 0)
            host_list(entry->name, &entry->listing); /* what shows through the sysroot */
        sort_names(&entry->listing);
    } else if (is_regular(entry)) {
        uint64_t room =
            files->copied + SMALL_FILE < COPY_LIMIT ? COPY_LIMIT - files->copied : SMALL_FILE;
        if (!host_read(entry->status.path, room, &entry->file)) entry->failure = errno;
        if (!entry->file.mapped) files->copied += entry->file.contents.size;
    }
}

struct host_status host_files_examine(struct host_files *files, const char *path) {
    pthread_mutex_lock(&files->lock);
    const struct host_entry *entry = entry_for(files, path);
    struct host_status status = entry ? entry->status : (struct host_status){0};
    pthread_mutex_unlock(&files->lock);
    return status;
}

void host_files_note_size(struct host_files *files, const char *path) {
    pthread_mutex_lock(&files->lock);
    struct host_entry *entry = entry_for(files, path);
    if (entry && entry->known < KNOWS_SIZE) entry->known = KNOWS_SIZE;
    pthread_mutex_unlock(&files->lock);
}

struct contents host_files_list(struct host_files *files, const char *path) {
    struct contents names = {0};
    pthread_mutex_lock(&files->lock);
    struct host_entry *entry = entry_for(files, path);
    if (entry && entry->status.kind == HOST_FOLDER) {
        open_entry(files, entry);
        names = (struct contents){(const uint8_t *)entry->listing.data, entry->listing.size};
    }
    pthread_mutex_unlock(&files->lock);
    return names;
}

bool host_files_read(struct host_files *files, const char *path, struct contents *contents) {
    int failure = ENOENT;
    pthread_mutex_lock(&files->lock);
    struct host_entry *entry = entry_for(files, path);
    if (entry && is_regular(entry)) {
        open_entry(files, entry);
        failure = entry->failure;
        *contents = entry->file.contents;
    }
    pthread_mutex_unlock(&files->lock);
    errno = failure;
    return !failure;
}

void host_files_page_out(struct host_files *files) {
    pthread_mutex_lock(&files->lock);
    for (size_t i = 0; i < files->count; i++) host_page_out(&files->entries[i].file);
    pthread_mutex_unlock(&files->lock);
}

static uint64_t checksum_of(struct host_entry *entry) {
    if (!entry->summed)
        entry->stale = !host_checksum(entry->status.path, &entry->file, &entry->checksum);
    entry->summed = true;
    return entry->checksum;
}

uint64_t host_files_checksum(struct host_files *files, const char *path) {
    pthread_mutex_lock(&files->lock);
    struct host_entry *entry = entry_for(files, path);
    uint64_t sum =
        entry && is_regular(entry) && entry->known == KNOWS_CONTENTS ? checksum_of(entry) : 0;
    pthread_mutex_unlock(&files->lock);
    return sum;
}

/* As in "file of 12 bytes: CHECKSUM", cut short where less is known. */
static char *describe(struct host_entry *entry, enum knowledge known) {
    static const char *const kinds[] = {"absent", "file", "program", "folder", "link", "special"};
    const struct host_status *status = &entry->status;
    struct buffer text = {0};
    buffer_print(&text, "%s", kinds[status->kind]);
    if (is_regular(entry) && known >= KNOWS_SIZE)
        buffer_print(&text, " of %" PRIu64 " bytes", status->size);
    if (status->target)
        buffer_print(&text, " %016" PRIx64,
                     bytes_fingerprint(status->target, strlen(status->target)));
    if (known < KNOWS_CONTENTS) return text.data;
    uint64_t sum = is_regular(entry) ? checksum_of(entry)
                                     : bytes_fingerprint(entry->listing.data, entry->listing.size);
    buffer_print(&text, ": %016" PRIx64 "%s", sum, entry->stale ? ", changed while in use" : "");
    return text.data;
}

/* A path may hold any byte, and a key only UTF-8: the others, and '%', are written as in a URL. */
static char *key_of(const struct host_files *files, const char *path) {
    struct buffer key = {0};
    bool below = path_is_within(path, files->directory);
    buffer_print(&key, "%s", below ? "." : *path ? "" : "/");
    for (path += below ? strlen(files->directory) : 0; *path; path++)
        buffer_print(&key, *path >= ' ' && *path <= '~' && *path != '%' ? "%c" : "%%%02x",
                     (uint8_t)*path);
    return key.data;
}

static char *path_of(const struct host_files *files, const char *key) {
    struct buffer text = {0};
    buffer_put(&text, "", 0);
    for (; *key; key++) {
        char byte = *key;
        if (byte == '%' && key[1] && key[2]) {
            byte = (char)strtoul((const char[]){key[1], key[2], '\0'}, NULL, 16);
            key += 2;
        }
        buffer_put(&text, &byte, 1);
    }
    char *path = path_join(files->directory, text.data);
    buffer_free(&text);
    return path;
}

json_t *host_files_fingerprint(struct host_files *files) {
    json_t *fingerprint = json_object();
    pthread_mutex_lock(&files->lock);
    for (size_t i = 0; i < files->count; i++) {
        char *key = key_of(files, files->entries[i].name),
             *state = describe(&files->entries[i], files->entries[i].known);
        json_object_set_new(fingerprint, key, json_string(state));
        free(key);
        free(state);
    }
    if (files->incomplete) json_object_set_new(fingerprint, "/", json_string("too many names"));
    pthread_mutex_unlock(&files->lock);
    return fingerprint;
}

bool host_files_match(struct host_files *files, const json_t *fingerprint, struct error *error) {
    const char *key = NULL;
    const json_t *value = NULL;
    json_object_foreach((json_t *)fingerprint, key, value) {
        const char *stored = json_is_string(value) ? json_string_value(value) : "";
        char *path = path_of(files, key);
        pthread_mutex_lock(&files->lock);
        struct host_entry *entry = entry_for(files, path);
        enum knowledge known = strstr(stored, " of ") ? KNOWS_SIZE : KNOWS_KIND;
        if (strchr(stored, ':')) known = KNOWS_CONTENTS;
        if (entry && known == KNOWS_CONTENTS) open_entry(files, entry);
        char *state = entry ? describe(entry, known) : copy_text("absent");
        pthread_mutex_unlock(&files->lock);
        bool same = strcmp(state, stored) == 0;
        free(state);
        free(path);
        if (!same) return fail(error, "%s, which the program reads, has changed", key);
    }
    return true;
}
