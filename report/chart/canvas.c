#include "report/chart/canvas.h"

#include "base/allocate.h"
#include "base/quote.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { WRAPPED_LINES = 3 };

const char *colour_at(size_t index) {
    static const char *const colours[COLOURS] = {"#2b8cce", "#e69f00", "#009e73", "#cc79a7",
                                                 "#d55e00", "#8fd0f5", "#d9cb2a", "#999999"};
    return colours[index % COLOURS];
}

struct paint fill_at(size_t index) {
    struct paint paint;
    snprintf(paint.text, sizeof paint.text,
             index / COLOURS % 2 ? "fill=\"%s\" fill-opacity=\".2\" stroke=\"%s\"" : "fill=\"%s\"",
             colour_at(index), colour_at(index));
    return paint;
}

struct paint stroke_at(size_t index) {
    static const char *const dashes[] = {"none", "6 3", "2 2", "8 2 2 2"};
    struct paint paint;
    snprintf(paint.text, sizeof paint.text,
             "fill=\"none\" stroke=\"%s\" stroke-width=\"2\" stroke-dasharray=\"%s\"",
             colour_at(index), dashes[index / COLOURS % COUNT_OF(dashes)]);
    return paint;
}

void put_escaped(struct buffer *out, const char *text) {
    char *safe = quote_for_xml(text);
    buffer_put(out, safe, strlen(safe));
    free(safe);
}

static bool continues_character(char byte) {
    return ((uint8_t)byte & 0xc0) == 0x80;
}

/* A character's width is counted at its first byte. */
static double byte_width(char byte) {
    uint8_t code = (uint8_t)byte;
    if (continues_character(byte)) return 0;
    if (code >= 0xe0 || strchr("mwMW@%", code)) return 12;
    if (code < ' ' || code == 0x7f) return 26; /* shown as \xNN */
    if (strchr(" .,:;'|!ijlft()[]/", code)) return 3.8;
    return isupper(code) || code > 0x7f ? 8.8 : 7.1;
}

double text_width(const char *text) {
    double width = 0;
    while (*text) width += byte_width(*text++);
    return width;
}

void canvas_text(struct canvas *canvas, double x, double y, unsigned style, const char *text) {
    static const char *const attributes[] = {" text-anchor=\"middle\"", " text-anchor=\"end\"",
                                             " fill-opacity=\".72\"",   " font-weight=\"bold\"",
                                             " fill=\"#000\"",          " pointer-events=\"none\""};
    buffer_print(&canvas->svg, "<text x=\"%.0f\" y=\"%.0f\"", x, y + 4);
    for (size_t i = 0; i < COUNT_OF(attributes); i++)
        if (style >> i & 1) buffer_print(&canvas->svg, "%s", attributes[i]);
    buffer_print(&canvas->svg, ">");
    put_escaped(&canvas->svg, text);
    buffer_print(&canvas->svg, "</text>");
}

/* How many bytes go on one line: at least a character, and whole words if they fill enough. */
static size_t line_length(const char *text, double width) {
    size_t length = 0, words = 0;
    for (double used = 0; text[length]; length++) {
        used += byte_width(text[length]);
        if (length && used > width && !continues_character(text[length]))
            return 2 * words > length ? words : length;
        if (text[length] == ' ') words = length + 1;
    }
    return length;
}

static const char *tail_within(const char *text, double width) {
    double excess = text_width(text) - width;
    while (*text && (excess > 0 || continues_character(*text))) excess -= byte_width(*text++);
    return text;
}

char *text_shortened(const char *text, double width) {
    if (text_width(text) <= width) return copy_text(text);
    double half = (width - text_width("…")) / 2, used = 0;
    int head = 0;
    while (text[head] && (used += byte_width(text[head])) <= half) head++;
    return format_text("%.*s…%s", head, text, tail_within(text, half));
}

double canvas_wrapped(struct canvas *canvas, double x, double top, double width, unsigned style,
                      const char *text) {
    int lines = 0;
    for (; *text; lines++) {
        size_t length = line_length(text, width);
        bool cut = text[length] && lines + 1 == WRAPPED_LINES;
        char *line = cut ? format_text("…%s", tail_within(text, width - text_width("…")))
                         : format_text("%.*s", (int)length, text);
        canvas_text(canvas, x, top + (lines + 0.5) * LINE_HEIGHT, style, line);
        free(line);
        text += cut ? strlen(text) : length;
    }
    return lines * LINE_HEIGHT;
}

void canvas_line(struct canvas *canvas, struct box ends, const char *paint) {
    buffer_print(&canvas->svg, "<path d=\"M%.1f %.1fL%.1f %.1f\" %s/>", ends.left, ends.top,
                 ends.right, ends.bottom, paint);
}

static void close_shape(struct canvas *canvas, const char *element, const char *tip) {
    buffer_print(&canvas->svg, tip ? "><title>" : "/>");
    if (!tip) return;
    put_escaped(&canvas->svg, tip);
    buffer_print(&canvas->svg, "</title></%s>", element);
}

void canvas_box(struct canvas *canvas, struct box box, const char *paint, const char *tip) {
    buffer_print(&canvas->svg, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" %s",
                 fmin(box.left, box.right), fmin(box.top, box.bottom), fabs(box.right - box.left),
                 fabs(box.bottom - box.top), paint);
    close_shape(canvas, "rect", tip);
}

void canvas_dot(struct canvas *canvas, double x, double y, double radius, const char *paint,
                const char *tip) {
    buffer_print(&canvas->svg, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%g\" %s", x, y, radius, paint);
    close_shape(canvas, "circle", tip);
}

void canvas_write(const struct canvas *canvas, const char *title, const char *footer,
                  struct buffer *out) {
    struct canvas below = {.width = canvas->width};
    double height = ceil(canvas->height) + 6;
    height += canvas_wrapped(&below, below.width - 8, height - 2, below.width - 16,
                             TEXT_END | TEXT_MUTED, footer);
    buffer_print(out,
                 "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%g\" height=\"%g\" "
                 "viewBox=\"0 0 %g %g\" font-family=\"Helvetica, Arial, sans-serif\" "
                 "font-size=\"12\" color=\"#1c2127\" fill=\"currentColor\" role=\"img\" "
                 "aria-label=\"",
                 canvas->width, height, canvas->width, height);
    put_escaped(out, title);
    buffer_print(out, "\"><rect class=\"paper\" width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>");
    if (canvas->svg.size) buffer_put(out, canvas->svg.data, canvas->svg.size);
    if (below.svg.size) buffer_put(out, below.svg.data, below.svg.size);
    buffer_print(out, "</svg>\n");
    buffer_free(&below.svg);
}
