#include "experiments/profile/symbols/code_map.h"

#include "base/allocate.h"
#include "base/paths.h"
#include "experiments/import/names.h"
#include "experiments/profile/symbols/debug_info.h"
#include "experiments/profile/symbols/demangle.h"
#include "experiments/profile/symbols/symbol_file.h"
#include "workloads/linux/program.h"

#include <inttypes.h>
#include <pthread.h>
#include <string.h>

enum { INLINE_LIMIT = 64, NAME_LIMIT = 2000 };

/* A file of code; or, without `elf`, the code of a trace or code that a program made. */
struct code_module {
    char *path;
    struct symbol_file *elf;
    struct debug_info *lines; /* or NULL */
    bool broken;
    struct map places;  /* by address, indices of the map's */
    struct map symbols; /* by the address of a mangled name, indices of the map's names */
};

struct code_map {
    pthread_mutex_t lock;
    bool inlined;
    struct code_name **names;
    struct code_place **places;
    struct code_module **modules;
    size_t name_count, name_room, place_count, place_room, module_count, module_room;
    struct map name_ids, module_ids;
};

struct code_map *code_map_create(bool inlined) {
    struct code_map *map = allocate(1, sizeof *map);
    pthread_mutexattr_t kind;
    pthread_mutexattr_init(&kind);
    pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&map->lock, &kind);
    pthread_mutexattr_destroy(&kind);
    map->inlined = inlined;
    return map;
}

void code_map_destroy(struct code_map *map) {
    if (!map) return;
    for (size_t i = 0; i < map->module_count; i++) {
        struct code_module *module = map->modules[i];
        debug_info_close(module->lines);
        if (module->elf) symbol_file_close(module->elf);
        map_free(&module->places);
        map_free(&module->symbols);
        free(module->path);
        free(module);
    }
    for (size_t i = 0; i < map->name_count; i++) free(map->names[i]);
    for (size_t i = 0; i < map->place_count; i++) free(map->places[i]);
    free(map->names);
    free(map->places);
    free(map->modules);
    map_free(&map->name_ids);
    map_free(&map->module_ids);
    pthread_mutex_destroy(&map->lock);
    free(map);
}

const struct code_name *code_name(struct code_map *map, const char *format, ...) {
    char text[NAME_LIMIT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    /* The exported formats have a name a line. */
    for (char *at = text; *at; at++)
        if ((unsigned char)*at < ' ' || *at == '\x7f') *at = '?';
    pthread_mutex_lock(&map->lock);
    uint64_t *slot = slot_of_text(&map->name_ids, text);
    if (!*slot) {
        struct code_name *name = allocate(1, sizeof *name + strlen(text) + 1);
        name->id = (uint32_t)map->name_count;
        memcpy(name->text, text, strlen(text));
        RESERVE(map->names, map->name_room, map->name_count + 1);
        map->names[map->name_count++] = name;
        *slot = map->name_count;
    }
    const struct code_name *name = map->names[*slot - 1];
    pthread_mutex_unlock(&map->lock);
    return name;
}

static struct code_module *module_for(struct code_map *map, const char *path, bool is_file) {
    uint64_t *slot = slot_of_text(&map->module_ids, path);
    if (*slot) return map->modules[*slot - 1];
    struct code_module *module = allocate(1, sizeof *module);
    module->path = copy_text(path);
    if (is_file) module->elf = symbol_file_open(path);
    Dwarf *dwarf = is_file ? elf_dwarf(module->elf, &module->broken) : NULL;
    if (dwarf) module->lines = debug_info_open(dwarf);
    RESERVE(map->modules, map->module_room, map->module_count + 1);
    map->modules[map->module_count++] = module;
    *slot = map->module_count;
    return module;
}

static const char *last_part(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static const struct code_name *name_of_symbol(struct code_map *map, struct code_module *module,
                                              const char *symbol) {
    uint64_t *slot = map_insert(&module->symbols, (uintptr_t)symbol);
    if (!*slot) {
        char *readable = readable_symbol(symbol);
        *slot = 1 + (uint64_t)code_name(map, "%s", readable)->id;
        free(readable);
    }
    return map->names[*slot - 1];
}

static const struct code_name *name_of_address(struct code_map *map,
                                               const struct code_module *module, uint64_t address) {
    if (!module->elf) return code_name(map, "%s0x%" PRIx64, module->path, address);
    return code_name(map, "%s+0x%" PRIx64, last_part(module->path), address);
}

static bool is_system_header(const char *path) {
    return strncmp(path, "/rustc/", 7) == 0 || strstr(path, "/include/c++/") ||
           (strncmp(path, "/usr/", 5) == 0 && strstr(path, "/include/"));
}

static struct code_frame frame_of(struct code_map *map, const struct code_name *function,
                                  struct debug_frame frame) {
    char *path = path_from(frame.folder, frame.file);
    const struct code_name *file = code_name(map, "%s", path);
    free(path);
    return (struct code_frame){function, code_name(map, "%s:%" PRIu32, file->text, frame.line),
                               file, frame.line};
}

static const struct code_name *name_of_inlined(struct code_map *map, struct code_module *module,
                                               struct debug_frame frame) {
    if (strcmp(frame.function, "operator()") != 0)
        return name_of_symbol(map, module, frame.function);
    return code_name(map, "operator() at %s:%" PRIu32, last_part(frame.file), frame.first_line);
}

/* What was inlined from a system header counts as its caller's line: nobody tunes operator[]. */
static size_t find_frames(struct code_map *map, struct code_module *module, uint64_t address,
                          const struct code_name *function, struct code_frame *frames) {
    struct debug_frame found[INLINE_LIMIT];
    size_t count = module->lines ? debug_frames_at(module->lines, address, found, INLINE_LIMIT) : 0;
    size_t kept = 0;
    for (size_t i = 0; i < count && (map->inlined || !i); i++)
        if (!i || !is_system_header(found[i].file))
            frames[kept++] =
                frame_of(map, i ? name_of_inlined(map, module, found[i]) : function, found[i]);
    return kept;
}

static struct code_place *add_place(struct code_map *map, const struct code_frame *frames,
                                    size_t count) {
    struct code_place *place = allocate(1, sizeof *place + count * sizeof *frames);
    place->id = (uint32_t)map->place_count;
    place->frame_count = (uint32_t)count;
    memcpy(place->frames, frames, count * sizeof *frames);
    RESERVE(map->places, map->place_room, map->place_count + 1);
    return map->places[map->place_count++] = place;
}

static bool is_broken(const struct code_module *module) {
    return module->broken || (module->lines && debug_info_is_broken(module->lines));
}

static struct code_place *describe(struct code_map *map, struct code_module *module,
                                   uint64_t address) {
    const struct elf_range *range = module->elf ? elf_range_at(module->elf, address) : NULL;
    const struct code_name *function =
        range && range->name ? name_of_symbol(map, module, range->name)
                             : name_of_address(map, module, range ? range->address : address);
    struct code_frame frames[INLINE_LIMIT];
    size_t count = find_frames(map, module, address, function, frames);
    if (!count) {
        /* In a file that has lines, code without any is a library's, and stays in one piece. */
        const struct code_name *where = name_of_address(map, module, address);
        if (module->lines && !is_broken(module))
            where = function;
        else if (range && range->name)
            where = code_name(map, "%s (%s)", where->text, function->text);
        frames[count++] = (struct code_frame){.function = function, .where = where};
    }
    struct code_place *place = add_place(map, frames, count);
    place->function = range;
    place->is_entry = range && range->address == address;
    place->in_system_header =
        innermost(place)->file && is_system_header(innermost(place)->file->text);
    return place;
}

const struct code_place *code_place_at(struct code_map *map, const struct source *source,
                                       const char *prefix, uint64_t address) {
    struct program_place origin = {.address = address};
    if (source_is_program(source)) origin = program_code_at(source, address);
    pthread_mutex_lock(&map->lock);
    struct code_module *module = module_for(map, origin.path ? origin.path : prefix, origin.path);
    uint64_t *slot = map_insert(&module->places, origin.address);
    if (!*slot) *slot = 1 + (uint64_t)describe(map, module, origin.address)->id;
    const struct code_place *place = map->places[*slot - 1];
    pthread_mutex_unlock(&map->lock);
    return place;
}

const struct code_place *code_place_named(struct code_map *map, const char *name) {
    pthread_mutex_lock(&map->lock);
    struct code_frame frame = {.function = code_name(map, "%s", name)};
    frame.where = frame.function;
    uint64_t *slot = map_insert(&module_for(map, name, false)->places, 0);
    if (!*slot) *slot = 1 + (uint64_t)add_place(map, &frame, 1)->id;
    const struct code_place *place = map->places[*slot - 1];
    pthread_mutex_unlock(&map->lock);
    return place;
}

struct data_object data_object_at(struct code_map *map, const struct source *source,
                                  uint64_t address) {
    struct data_object object = {0};
    if (!source_is_program(source)) return object;
    struct program_place origin = program_code_at(source, address);
    if (!origin.path) return object;
    pthread_mutex_lock(&map->lock);
    struct code_module *module = module_for(map, origin.path, true);
    const struct elf_range *range = elf_range_at(module->elf, origin.address);
    if (range && range->name)
        object = (struct data_object){name_of_symbol(map, module, range->name),
                                      address - (origin.address - range->address), range->size};
    else if (!elf_has_symbols(module->elf))
        object = (struct data_object){code_name(map, "%s", last_part(module->path)),
                                      address - origin.address, origin.address + 1};
    pthread_mutex_unlock(&map->lock);
    return object;
}

const struct code_name *code_place_label(struct code_map *map, const struct code_place *place) {
    const struct code_frame *frame = innermost(place);
    return frame->file
               ? code_name(map, "%s (%s)", frame->function->text, last_part(frame->where->text))
               : frame->function;
}

void code_map_warnings(const struct code_map *map, bool wants_lines, struct words *warnings) {
    for (size_t i = 0; i < map->module_count; i++) {
        const struct code_module *module = map->modules[i];
        const char *name = last_part(module->path), *problem = NULL;
        /* A system's libraries are always stripped, and that is nothing for the user to mend. */
        if (!module->elf ||
            (strstr(name, ".so") && strstr(module->path, "/lib") && !is_broken(module)))
            continue;
        if (is_broken(module))
            problem =
                "has broken debugging information, so some of its lines are shown as addresses";
        else if (!elf_has_symbols(module->elf))
            problem = "is stripped, so its code is shown by offset";
        else if (wants_lines && !module->lines)
            problem = "has no source lines, so it is shown by address; build it with -g";
        if (problem) words_add(warnings, format_text("%s %s.", name, problem));
    }
}
