#include "tools/pages/run_filter.h"

#include <string.h>

#define RUNS_KEY "\"runs\""

/* A token is a string, one bracket or comma, or all that lies between those. */
static size_t token_length(const char *text) {
    if (*text != '"') return strchr("[]{},", *text) ? 1 : strcspn(text, "\"[]{},");
    size_t length = 1;
    while (text[length] && text[length] != '"')
        length += text[length] == '\\' && text[length + 1] ? 2 : 1;
    return text[length] ? length + 1 : length;
}

static void follow_token(struct run_filter *filter, const char *token, size_t length) {
    bool among_runs = filter->run_depth && filter->depth == filter->run_depth;
    switch (*token) {
    case '[':
    case '{':
        filter->depth++;
        if (*token == '[' && filter->after_runs_key && !filter->run_depth) {
            filter->run_depth = filter->depth;
            filter->runs = 0;
        }
        break;
    case ']':
    case '}':
        if (among_runs) filter->run_depth = 0;
        filter->depth--;
        break;
    case ',': filter->runs += among_runs; break;
    case '"': break;
    default: return; /* such as the colon, which leaves the key in force */
    }
    filter->after_runs_key = length == strlen(RUNS_KEY) && memcmp(token, RUNS_KEY, length) == 0;
}

/* The comma after the last wanted run is the first token to go, and the list's closing bracket the
 * first to be kept again. */
void run_filter_add_line(struct run_filter *filter, const char *line) {
    for (size_t length = 0; *line; line += length) {
        length = token_length(line);
        follow_token(filter, line, length);
        bool surplus = filter->run_depth && filter->runs >= filter->most_runs;
        if (!surplus) buffer_put(&filter->kept, line, length);
    }
    buffer_put(&filter->kept, "\n", 1);
}
