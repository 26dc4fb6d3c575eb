#include "sim/dram/mapping.h"

#include <string.h>
#include <strings.h>

const char *dram_field_name(enum dram_field field) {
    static const char *const names[] = {"channel", "rank", "group", "bank", "row", "column"};
    return names[field];
}

/* Takes a whole name, or the two letters that DRAMsim3 uses. */
static bool take_field(const char **text, enum dram_field *field) {
    static const char *const short_names[] = {"ch", "ra", "bg", "ba", "ro", "co"};
    for (*field = 0; *field < DRAM_FIELDS; ++*field) {
        const char *name = dram_field_name(*field);
        if (strncasecmp(*text, name, strlen(name)) != 0) name = short_names[*field];
        if (strncasecmp(*text, name, strlen(name)) != 0) continue;
        *text += strlen(name);
        *text += strspn(*text, ": ");
        return true;
    }
    return false;
}

static bool parse_order(const char *text, enum dram_field order[DRAM_FIELDS]) {
    unsigned seen = 0;
    for (size_t i = 0; i < DRAM_FIELDS; i++) {
        if (!take_field(&text, &order[i])) return false;
        seen |= 1U << order[i];
    }
    return !*text && seen == (1U << DRAM_FIELDS) - 1;
}

bool dram_mapping_create(const struct dram_config *config, struct dram_mapping *mapping,
                         struct error *error) {
    enum dram_field order[DRAM_FIELDS];
    if (!parse_order(config->mapping, order))
        return fail(error,
                    "dram.mapping '%s' must name each of row, channel, rank, bank, group and "
                    "column once, with ':' between",
                    config->mapping);
    *mapping =
        (struct dram_mapping){.size = {config->channels, config->ranks, config->bank_groups,
                                       config->banks, config->rows, config->columns / config->BL},
                              .binary = true};
    uint64_t stride = dram_burst_bytes(config);
    for (size_t i = DRAM_FIELDS; i-- > 0;) {
        uint64_t size = mapping->size[order[i]];
        mapping->stride[order[i]] = stride;
        mapping->shift[order[i]] = (unsigned)__builtin_ctzll(stride);
        mapping->binary &= (size & (size - 1)) == 0;
        if (__builtin_mul_overflow(stride, size, &stride))
            return fail(error, "the DRAM holds more bytes than 64-bit addresses reach");
    }
    return true;
}
