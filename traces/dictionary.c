#include "traces/dictionary.h"

#include "base/allocate.h"
#include "base/random.h"
#include "traces/store.h"

#include <string.h>

enum { SLOTS = 1 << 17 };

uint16_t dictionary_code(struct dictionary *dictionary, const struct uop *uop) {
    struct uop template = *uop;
    if (uop_accesses_data(uop->kind)) template.address = 0;
    uint64_t words[4];
    _Static_assert(sizeof words == sizeof template, "a micro-op has no padding");
    memcpy(words, &template, sizeof words);
    if (!dictionary->slots) dictionary->slots = allocate(SLOTS, sizeof *dictionary->slots);

    size_t slot = mix_bits(mix_bits(words[0] + 31 * words[1]) + words[2] + 31 * words[3]) % SLOTS;
    for (; dictionary->slots[slot]; slot = (slot + 1) % SLOTS) {
        uint16_t code = (uint16_t)(dictionary->slots[slot] - 1);
        if (memcmp(&dictionary->templates[code], &template, sizeof template) == 0) return code;
    }
    RESERVE(dictionary->templates, dictionary->room, dictionary->count + 1);
    dictionary->templates[dictionary->count++] = template;
    dictionary->slots[slot] = (uint16_t)dictionary->count;
    return (uint16_t)(dictionary->count - 1);
}

void dictionary_free(struct dictionary *dictionary) {
    free(dictionary->templates);
    free(dictionary->slots);
    *dictionary = (struct dictionary){0};
}
