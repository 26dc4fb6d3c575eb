/* One function describes a struct's JSON, and serves both to write it and to read it back:
 *
 *     static void code_point(struct json_codec *codec, void *item) {
 *         struct point *point = item;
 *         codec_number(codec, "x", &point->x);
 *         codec_text(codec, "name", &point->name);
 *     }
 *
 * Reading never fails: what is missing or of another kind becomes NAN, 0, "", NULL or an empty
 * list. A key of NULL stands for the value itself, as in a list of lists. */
#pragma once
#include "base/allocations.h"

#include <stdbool.h>

struct json_codec {
    json_t *value;
    struct allocations *memory; /* for what is read; NULL while writing */
};

typedef void json_coder(struct json_codec *codec, void *item);

json_t *codec_write(json_coder *code, const void *item);
/* The item's texts point into the document, which `memory` holds on to. */
void codec_read(json_coder *code, void *item, const json_t *document, struct allocations *memory);

/* Whether to code members that are written only if `wanted`. They are always read. */
bool codec_includes(const struct json_codec *codec, bool wanted);

enum yes_or_no { ANSWER_UNKNOWN, ANSWER_NO, ANSWER_YES };

static inline enum yes_or_no yes_if(bool condition) {
    return condition ? ANSWER_YES : ANSWER_NO;
}

struct number_list {
    double *at;
    size_t count;
};

struct text_list {
    const char **at;
    size_t count;
};

/* NAN beyond the end. */
double number_list_at(struct number_list list, size_t index);
/* Appends a copy. */
__attribute__((format(printf, 3, 4))) void
text_list_add(struct text_list *list, struct allocations *memory, const char *format, ...);

void codec_number(struct json_codec *codec, const char *key, double *number); /* NAN is null */
void codec_count(struct json_codec *codec, const char *key, size_t *count);
void codec_flag(struct json_codec *codec, const char *key, bool *flag);
void codec_answer(struct json_codec *codec, const char *key, enum yes_or_no *answer);
void codec_text(struct json_codec *codec, const char *key, const char **text);
void codec_text_or_null(struct json_codec *codec, const char *key, const char **text);
void codec_numbers(struct json_codec *codec, const char *key, struct number_list *list);
void codec_texts(struct json_codec *codec, const char *key, struct text_list *list);
/* For what a result only passes on, such as a machine's parameters. NULL is null. */
void codec_json(struct json_codec *codec, const char *key, json_t **value);
void codec_object(struct json_codec *codec, const char *key, json_coder *code, void *item);

/* An object behind a pointer; NULL is null. */
#define CODEC_POINTER(codec, key, code, pointer)                                                   \
    codec_pointer(codec, key, code, &(pointer), sizeof *(pointer))
#define CODEC_LIST(codec, key, code, array, count)                                                 \
    codec_list(codec, key, code, &(array), &(count), sizeof *(array))

void codec_pointer(struct json_codec *codec, const char *key, json_coder *code, void *pointer,
                   size_t size);
void codec_list(struct json_codec *codec, const char *key, json_coder *code, void *array,
                size_t *count, size_t size);
