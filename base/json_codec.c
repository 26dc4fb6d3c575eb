#include "base/json_codec.h"

#include "base/allocate.h"
#include "base/json.h"

#include <math.h>
#include <string.h>

json_t *codec_write(json_coder *code, const void *item) {
    struct json_codec codec = {.value = NULL};
    code(&codec, (void *)item);
    return codec.value ? codec.value : json_object();
}

static void read_item(json_coder *code, void *item, json_t *value, struct allocations *memory) {
    code(&(struct json_codec){value, memory}, item);
}

void codec_read(json_coder *code, void *item, const json_t *document, struct allocations *memory) {
    read_item(code, item, allocations_keep_json(memory, json_incref((json_t *)document)), memory);
}

bool codec_includes(const struct json_codec *codec, bool wanted) {
    return codec->memory || wanted;
}

double number_list_at(struct number_list list, size_t index) {
    return index < list.count ? list.at[index] : NAN;
}

void text_list_add(struct text_list *list, struct allocations *memory, const char *format, ...) {
    /* It moves whenever its length reaches a power of two. */
    if (!(list->count & (list->count - 1))) {
        const char **larger = allocations_add(memory, 2 * list->count + 1, sizeof *larger);
        for (size_t i = 0; i < list->count; i++) larger[i] = list->at[i];
        list->at = larger;
    }
    va_list arguments;
    va_start(arguments, format);
    list->at[list->count++] = allocations_keep(memory, format_text_list(format, arguments));
    va_end(arguments);
}

static json_t *get(const struct json_codec *codec, const char *key) {
    return key ? json_object_get(codec->value, key) : codec->value;
}

static void put(struct json_codec *codec, const char *key, json_t *value) {
    if (!codec->value) codec->value = key ? json_object() : value;
    if (key) json_object_set_new(codec->value, key, value);
}

void codec_number(struct json_codec *codec, const char *key, double *number) {
    if (!codec->memory)
        put(codec, key, json_figure(*number));
    else
        *number = json_is_number(get(codec, key)) ? json_number_value(get(codec, key)) : NAN;
}

void codec_count(struct json_codec *codec, const char *key, size_t *count) {
    if (!codec->memory) {
        put(codec, key, json_integer((json_int_t)*count));
        return;
    }
    json_int_t value = json_integer_value(get(codec, key));
    *count = value > 0 ? (size_t)value : 0;
}

void codec_flag(struct json_codec *codec, const char *key, bool *flag) {
    if (!codec->memory)
        put(codec, key, json_boolean(*flag));
    else
        *flag = json_is_true(get(codec, key));
}

void codec_answer(struct json_codec *codec, const char *key, enum yes_or_no *answer) {
    if (!codec->memory)
        put(codec, key, *answer ? json_boolean(*answer == ANSWER_YES) : json_null());
    else if (json_is_boolean(get(codec, key)))
        *answer = yes_if(json_is_true(get(codec, key)));
    else
        *answer = ANSWER_UNKNOWN;
}

void codec_text_or_null(struct json_codec *codec, const char *key, const char **text) {
    if (!codec->memory)
        put(codec, key, json_text(*text));
    else
        *text = json_string_value(get(codec, key));
}

void codec_text(struct json_codec *codec, const char *key, const char **text) {
    codec_text_or_null(codec, key, text);
    if (codec->memory && !*text) *text = "";
}

static void code_number(struct json_codec *codec, void *number) {
    codec_number(codec, NULL, number);
}

void codec_numbers(struct json_codec *codec, const char *key, struct number_list *list) {
    CODEC_LIST(codec, key, code_number, list->at, list->count);
}

static void code_text(struct json_codec *codec, void *text) {
    codec_text(codec, NULL, text);
}

void codec_texts(struct json_codec *codec, const char *key, struct text_list *list) {
    CODEC_LIST(codec, key, code_text, list->at, list->count);
}

void codec_json(struct json_codec *codec, const char *key, json_t **value) {
    if (!codec->memory)
        put(codec, key, *value ? json_incref(*value) : json_null());
    else
        *value = json_is_null(get(codec, key)) ? NULL : get(codec, key);
}

void codec_object(struct json_codec *codec, const char *key, json_coder *code, void *item) {
    if (!codec->memory)
        put(codec, key, codec_write(code, item));
    else
        read_item(code, item, get(codec, key), codec->memory);
}

/* A pointer to any type is reached through memcpy, which the rules of aliasing allow. */
void codec_pointer(struct json_codec *codec, const char *key, json_coder *code, void *pointer,
                   size_t size) {
    void *item = NULL;
    if (!codec->memory) {
        memcpy((void *)&item, pointer, sizeof item);
        put(codec, key, item ? codec_write(code, item) : json_null());
        return;
    }
    if (json_is_object(get(codec, key))) {
        item = allocations_add(codec->memory, 1, size);
        read_item(code, item, get(codec, key), codec->memory);
    }
    memcpy(pointer, (void *)&item, sizeof item);
}

void codec_list(struct json_codec *codec, const char *key, json_coder *code, void *array,
                size_t *count, size_t size) {
    char *items = NULL;
    if (!codec->memory) {
        memcpy((void *)&items, array, sizeof items);
        json_t *list = json_array();
        for (size_t i = 0; i < *count; i++)
            json_array_append_new(list, codec_write(code, items + i * size));
        put(codec, key, list);
        return;
    }
    const json_t *list = get(codec, key);
    *count = json_array_size(list);
    items = allocations_add(codec->memory, *count + 1, size);
    for (size_t i = 0; i < *count; i++)
        read_item(code, items + i * size, json_array_get(list, i), codec->memory);
    memcpy(array, (void *)&items, sizeof items);
}
