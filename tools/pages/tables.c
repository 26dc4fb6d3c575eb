/* The page of a command that has no figures of its own. */
#include "tools/pages/pages.h"

enum { DEPTH_LIMIT = 6 };

static void add_members(struct page *page, json_t *grid, const char *path, json_t *value,
                        int depth) {
    const char *key, *joint = *path ? " / " : "";
    json_t *member;
    size_t i;
    if (!json_is_object(value) && !json_is_array(value))
        grid_add(grid, "tt", path, value_text(page, value));
    if (depth == DEPTH_LIMIT) return;
    json_object_foreach(value, key, member) {
        add_members(page, grid, page_text(page, "%s%s%s", path, joint, key), member, depth + 1);
    }
    json_array_foreach(value, i, member) {
        add_members(page, grid, page_text(page, "%s%s%zu", path, joint, i + 1), member, depth + 1);
    }
}

void compose_tables(struct page *page, const json_t *document) {
    static const char *const shown_apart[] = {"format",   "version",  "command", "command_line",
                                              "sentence", "warnings", "config"};
    const char *subject = page_text(page, "varisim %s", json_get_text(document, "command"));
    const char *sentence = json_get_text(document, "sentence");
    page_begin(page, subject, *sentence ? sentence : page_text(page, "What %s found.", subject));
    page_warnings(page, json_object_get(document, "warnings"));
    json_t *rest = json_object(), *grid = json_array();
    json_object_update(rest, (json_t *)document);
    for (size_t i = 0; i < COUNT_OF(shown_apart); i++) json_object_del(rest, shown_apart[i]);
    grid_add(grid, "tt", "field", "value");
    add_members(page, grid, "", rest, 0);
    json_decref(rest);
    page_table(page, (struct caption){"result", "Result", ""}, grid);
    struct buffer methods = {0};
    buffer_print(&methods, "This is the result of %s, version %s.", subject,
                 json_get_text(document, "version"));
    show_methods(page, &methods, document);
}
