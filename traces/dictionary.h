/* Numbers the distinct micro-ops that it is shown. A zeroed struct is empty. */
#pragma once
#include "sim/common/source.h"

enum { DICTIONARY_LIMIT = UINT16_MAX };

struct dictionary {
    struct uop *templates;
    size_t count, room;
    uint16_t *slots; /* a hash table of codes plus one */
};

/* The address of data is no part of a template. There must be room for one more. */
uint16_t dictionary_code(struct dictionary *dictionary, const struct uop *uop);
void dictionary_free(struct dictionary *dictionary);
