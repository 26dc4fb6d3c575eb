#include "experiments/profile/symbols/debug_info.h"

#include "base/allocate.h"

#include <dwarf.h>

enum { NESTING_LIMIT = 200 };

/* libdw's own searches walk a whole unit for each address, and need a table that Clang omits. */
struct scope_table {
    struct scope_range {
        uint64_t start, end;
        Dwarf_Die die;
        size_t unit;
    } * at;
    size_t count, room;
};

struct debug_info {
    struct scope_table units;
    struct debug_unit {
        struct scope_table functions;
        bool read;
    } * details; /* for each unit */
    bool broken;
};

static void add_ranges(struct debug_info *info, struct scope_table *table, Dwarf_Die *die,
                       size_t unit) {
    Dwarf_Addr base, start, end;
    ptrdiff_t offset = 0;
    while ((offset = dwarf_ranges(die, offset, &base, &start, &end)) > 0) {
        /* The linker leaves what it discards at 0. */
        if (!start || start >= end) continue;
        RESERVE(table->at, table->room, table->count + 1);
        table->at[table->count++] = (struct scope_range){start, end, *die, unit};
    }
    info->broken |= offset < 0;
}

static int by_start(const void *first, const void *second) {
    const struct scope_range *a = first, *b = second;
    return (a->start > b->start) - (a->start < b->start);
}

static void sort_scopes(struct scope_table *table) {
    if (table->count) qsort(table->at, table->count, sizeof *table->at, by_start);
}

static int holds(const void *address, const void *item) {
    const struct scope_range *range = item;
    return (*(const uint64_t *)address >= range->end) - (*(const uint64_t *)address < range->start);
}

static struct scope_range *scope_at(const struct scope_table *table, uint64_t address) {
    return table->count ? bsearch(&address, table->at, table->count, sizeof *table->at, holds)
                        : NULL;
}

struct debug_info *debug_info_open(Dwarf *dwarf) {
    struct debug_info *info = allocate(1, sizeof *info);
    Dwarf_CU *unit = NULL;
    Dwarf_Die die;
    size_t count = 0;
    int status;
    for (uint8_t type; !(status = dwarf_get_units(dwarf, unit, &unit, NULL, &type, &die, NULL));) {
        if (type != DW_UT_compile && type != DW_UT_skeleton) continue;
        int tag = dwarf_tag(&die);
        info->broken |= tag != DW_TAG_compile_unit && tag != DW_TAG_skeleton_unit;
        add_ranges(info, &info->units, &die, count++);
    }
    info->broken |= status < 0 || !count;
    info->details = allocate(count, sizeof *info->details);
    sort_scopes(&info->units);
    return info;
}

void debug_info_close(struct debug_info *info) {
    if (!info) return;
    for (size_t i = 0; i < info->units.count; i++) {
        struct scope_table *functions = &info->details[info->units.at[i].unit].functions;
        free(functions->at);
        functions->at = NULL;
    }
    free(info->units.at);
    free(info->details);
    free(info);
}

bool debug_info_is_broken(const struct debug_info *info) {
    return info->broken;
}

/* Functions may lie in namespaces, in classes, and as lambdas in other functions. */
static void find_functions(struct debug_info *info, struct scope_table *table, Dwarf_Die *parent,
                           int depth) {
    Dwarf_Die die;
    int status = depth < NESTING_LIMIT ? dwarf_child(parent, &die) : 1;
    for (; !status; status = dwarf_siblingof(&die, &die)) {
        int tag = dwarf_tag(&die);
        if (tag == DW_TAG_subprogram) add_ranges(info, table, &die, 0);
        if (tag != DW_TAG_inlined_subroutine && tag != DW_TAG_enumeration_type)
            find_functions(info, table, &die, depth + 1);
    }
    info->broken |= status < 0;
}

/* Moves to the inlined call within `scope` that holds the address, if there is one. */
static bool enter_inlined_call(Dwarf_Die *scope, uint64_t address) {
    Dwarf_Die die = *scope;
    for (int depth = 0; depth < NESTING_LIMIT; depth++) {
        int status = dwarf_child(&die, &die), tag = 0;
        for (; !status; status = dwarf_siblingof(&die, &die)) {
            tag = dwarf_tag(&die);
            if ((tag == DW_TAG_inlined_subroutine || tag == DW_TAG_lexical_block) &&
                dwarf_haspc(&die, address) > 0)
                break;
        }
        if (status) return false;
        if (tag != DW_TAG_inlined_subroutine) continue;
        *scope = die;
        return true;
    }
    return false;
}

static const char *text_of(Dwarf_Die *die, unsigned name) {
    Dwarf_Attribute attribute;
    return dwarf_formstring(dwarf_attr_integrate(die, name, &attribute));
}

static Dwarf_Word number_of(Dwarf_Die *die, unsigned name) {
    Dwarf_Attribute attribute;
    Dwarf_Word number = 0;
    return dwarf_formudata(dwarf_attr_integrate(die, name, &attribute), &number) ? 0 : number;
}

static const char *function_name(Dwarf_Die *die) {
    const char *name = text_of(die, DW_AT_linkage_name);
    if (!name) name = text_of(die, DW_AT_MIPS_linkage_name);
    if (!name) name = text_of(die, DW_AT_name);
    return name ? name : "[inlined]";
}

/* GCC gives a lambda no line, but its class has one. */
static uint32_t first_line_of(Dwarf_Die *inlined) {
    Dwarf_Attribute attribute;
    Dwarf_Die pointer, type;
    Dwarf_Word line = number_of(inlined, DW_AT_decl_line);
    if (line ||
        !dwarf_formref_die(dwarf_attr_integrate(inlined, DW_AT_object_pointer, &attribute), &type))
        return (uint32_t)line;
    /* From `this` to its pointer type, and from that to the class. */
    for (int step = 0; step < 2; step++)
        if (!dwarf_formref_die(dwarf_attr_integrate(&type, DW_AT_type, &attribute), &pointer) ||
            dwarf_peel_type(&pointer, &type) != 0)
            return 0;
    return (uint32_t)number_of(&type, DW_AT_decl_line);
}

size_t debug_frames_at(struct debug_info *info, uint64_t address, struct debug_frame *frames,
                       size_t most) {
    struct scope_range *unit = scope_at(&info->units, address);
    Dwarf_Files *files = NULL;
    if (!unit) return 0;
    if (dwarf_getsrcfiles(&unit->die, &files, NULL) != 0) {
        info->broken = true;
        return 0;
    }
    struct debug_unit *details = &info->details[unit->unit];
    if (!details->read) {
        find_functions(info, &details->functions, &unit->die, 0);
        sort_scopes(&details->functions);
        details->read = true;
    }
    Dwarf_Line *line = dwarf_getsrc_die(&unit->die, address);
    const char *file = line ? dwarf_linesrc(line, NULL, NULL) : NULL;
    int number = 0;
    if (!file || dwarf_lineno(line, &number) != 0) return 0;

    const char *folder = text_of(&unit->die, DW_AT_comp_dir), *function = NULL;
    const struct scope_range *outermost = scope_at(&details->functions, address);
    Dwarf_Die scope = outermost ? outermost->die : unit->die;
    size_t count = 0;
    uint32_t first_line = 0;
    while (outermost && count + 1 < most && enter_inlined_call(&scope, address)) {
        const char *caller = dwarf_filesrc(files, number_of(&scope, DW_AT_call_file), NULL, NULL);
        frames[count++] =
            (struct debug_frame){function, folder, caller ? caller : file,
                                 (uint32_t)number_of(&scope, DW_AT_call_line), first_line};
        first_line = first_line_of(&scope);
        function = function_name(&scope);
    }
    frames[count++] = (struct debug_frame){function, folder, file, (uint32_t)number, first_line};
    return count;
}
