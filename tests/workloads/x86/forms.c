#include "tests/workloads/x86/trial.h"

#ifdef HAVE_X86_HOST
#include "base/allocate.h"
#include "workloads/x86/translate.h"

/* The first four are also VEX's. */
static const char *const prefix_sets[] = {"",         "\x66",     "\xf3", "\xf2",
                                          "\x66\xf3", "\x66\xf2", "\xf0", "\x66\xf0"};

/* `free_bits` has REX's or VEX's extensions of registers, then vvvv, then the choice of REX and of
 * 32-bit addresses. */
static void encode(const struct form *form, unsigned free_bits, uint8_t modrm,
                   struct random *random, uint8_t *at) {
    static const char *const escapes[] = {"", "\x0f", "\x0f\x38", "\x0f\x3a"};
    if (form->short_addresses || (free_bits >> 8 & 7) == 7) *at++ = 0x67;
    if (form->vex) {
        *at++ = 0xc4;
        *at++ = (~free_bits & 7) << 5 | form->map;
        *at++ = form->wide << 7 | (form->uses_vvvv ? ~free_bits >> 3 & 15 : 15) << 3 |
                form->long_vector << 2 | form->prefixes;
    } else {
        at = (uint8_t *)stpcpy((char *)at, prefix_sets[form->prefixes]);
        if (form->wide || free_bits & 128) *at++ = 0x40 | form->wide << 3 | (free_bits & 7);
        at = (uint8_t *)stpcpy((char *)at, escapes[form->map]);
    }
    *at++ = form->opcode;
    *at++ = modrm;
    for (size_t i = 0; i < 10; i++) *at++ = random_next(random);
}

static uint64_t key_of(const struct x86_instruction *instruction) {
    const ZydisDecodedInstruction *info = &instruction->info;
    const uint64_t prefixes = ZYDIS_ATTRIB_HAS_LOCK | ZYDIS_ATTRIB_HAS_REP | ZYDIS_ATTRIB_HAS_REPE |
                              ZYDIS_ATTRIB_HAS_REPNE;
    uint64_t key = mix_bits((uint64_t)info->mnemonic << 32 | info->opcode_map << 8 | info->opcode);
    key = mix_bits(key + (info->attributes & prefixes) + info->operand_count);
    for (size_t i = 0; i < info->operand_count; i++)
        key = mix_bits(key + (instruction->operands[i].type << 16 | instruction->operands[i].size));
    return key;
}

struct form_list {
    struct form *forms;
    size_t count, room;
    struct map seen;
};

static void consider(struct form_list *list, struct form form, struct random *random) {
    uint8_t bytes[2 * X86_LENGTH_LIMIT];
    struct x86_instruction instruction;
    encode(&form, form.uses_vvvv ? 0x70 : 0, form.modrm, random, bytes);
    if (x86_decode(bytes, sizeof bytes, TRIAL_PC, true, &instruction) != X86_DECODED ||
        instruction.info.opcode != form.opcode || instruction.info.opcode_map != form.map ||
        !x86_find_rule(&instruction))
        return;
    form.mnemonic = instruction.info.mnemonic;
    form.key = key_of(&instruction);
    if ((*map_insert(&list->seen, form.key))++) return;
    RESERVE(list->forms, list->room, list->count + 1);
    list->forms[list->count++] = form;
}

struct form *find_forms(size_t *count) {
    struct form_list list = {0};
    struct random random = random_seeded(0, 0);
    for (unsigned code = 0; code < 4 * 256 * 2 * 24; code++) {
        unsigned style = code / (4 * 256 * 2); /* 8 sets of prefixes, then 16 of VEX's fields */
        struct form form = {.opcode = code, .map = code >> 8 & 3, .wide = code >> 10 & 1};
        form.vex = style >= 8;
        form.prefixes = style % (form.vex ? 4 : 8);
        form.long_vector = style & 4;
        form.uses_vvvv = form.vex && style < 16;
        form.short_addresses = form.opcode == 0xe3 && !form.map && form.wide; /* JECXZ */
        /* The x87, and one group of the system's, choose by all of the ModRM byte. */
        bool whole = !form.vex && form.opcode == (form.map ? 1 : 0xd8 + form.opcode % 8);
        for (unsigned modrm = 0; modrm < 256; modrm++) {
            form.modrm = modrm;
            if (modrm >= 0xc0 ? whole || modrm % 8 == 1 : (modrm & 0xc7) == 4)
                consider(&list, form, &random);
        }
    }
    map_free(&list.seen);
    *count = list.count;
    return list.forms;
}

bool draw_encoding(const struct form *form, struct random *random, struct trial *trial) {
    /* Fields of the ModRM byte may be part of the opcode, so later attempts change fewer. */
    static const uint8_t changed[] = {0xff, 0xff, 0xc7, 0xc7, 0x3f, 0x3f, 0x07, 0x38, 0, 0, 0};
    for (size_t attempt = 0; attempt < sizeof changed; attempt++) {
        uint8_t modrm = form->modrm ^ (random_next(random) & changed[attempt]);
        encode(form, random_next(random), modrm, random, trial->bytes);
        if (x86_decode(trial->bytes, sizeof trial->bytes, TRIAL_PC, true, &trial->instruction) ==
                X86_DECODED &&
            key_of(&trial->instruction) == form->key)
            return true;
    }
    return false;
}
#endif
