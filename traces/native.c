#include "traces/native.h"

#include <stddef.h>
#include <string.h>
#include <zlib.h>

/* An address is one of the two guesses, or lies at a given distance from one of the two origins. */
enum { GUESSES = 2 };

void model_see(struct native_model *model, uint32_t code) {
    if (!model_expects(model)) model->habits[model->previous].successor = code + 1;
    model->previous = code + 1;
}

static uint64_t *register_address(struct native_model *model) {
    return &model->by_register[model->dictionary.templates[model->previous - 1].reads[0]];
}

/* The first suits the stack and the fields of a struct, the second arrays and globals. */
static void guess(struct native_model *model, uint64_t *guesses, uint64_t *origins) {
    const struct habit *habit = &model->habits[model->previous];
    origins[0] = *register_address(model);
    origins[1] = habit->address;
    guesses[0] = origins[0] + habit->offset;
    guesses[1] = origins[1] + habit->stride;
}

static void learn(struct native_model *model, uint64_t address) {
    struct habit *habit = &model->habits[model->previous];
    habit->stride = address - habit->address;
    habit->offset = address - *register_address(model);
    habit->address = *register_address(model) = address;
}

void model_encode(struct native_model *model, uint64_t address, struct buffer *numbers) {
    uint64_t guesses[GUESSES], origins[GUESSES];
    guess(model, guesses, origins);
    if (address == guesses[0] || address == guesses[1]) {
        buffer_put_number(numbers, address != guesses[0]);
    } else {
        size_t nearer = fold_sign(address - origins[1]) <= fold_sign(address - origins[0]);
        buffer_put_number(numbers, GUESSES + nearer);
        buffer_put_number(numbers, fold_sign(address - origins[nearer]));
    }
    learn(model, address);
}

uint64_t model_decode(struct native_model *model, struct cursor *numbers) {
    uint64_t guesses[GUESSES], origins[GUESSES];
    guess(model, guesses, origins);
    uint64_t choice = cursor_number(numbers, 2 * GUESSES - 1);
    uint64_t address = choice < GUESSES ? guesses[choice]
                                        : origins[choice - GUESSES] +
                                              unfold_sign(cursor_number(numbers, UINT64_MAX));
    learn(model, address);
    return address;
}

void model_forget(struct native_model *model) {
    memset(model->habits, 0, (model->dictionary.count + 1) * sizeof *model->habits);
    model->previous = 0;
    dictionary_free(&model->dictionary);
}

uint32_t frame_checksum(uint32_t before, const struct frame_header *header, const uint8_t *packed) {
    uLong checksum = crc32(before, (const Bytef *)header, offsetof(struct frame_header, checksum));
    return (uint32_t)crc32(checksum, packed, header->packed_size);
}
