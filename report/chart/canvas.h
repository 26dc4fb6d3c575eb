/* SVG shapes and text. Ink is `currentColor` and everything else an attribute, so that a figure
 * follows the page's theme and also stands alone. All text is escaped here. */
#pragma once
#include "base/bytes.h"

enum { LINE_HEIGHT = 15, COLOURS = 8, GREY = COLOURS - 1 };

/* Drawn from the top down: `height` is how far it has got. */
struct canvas {
    struct buffer svg;
    double width, height;
};

struct box {
    double left, top, right, bottom;
};

/* Okabe and Ito's colours, which the colour-blind can tell apart. They repeat. */
const char *colour_at(size_t index);
/* Attributes that fill with the colour, and outline with it once the colours repeat. */
struct paint {
    char text[96];
};
struct paint fill_at(size_t index);
/* The same for a line, with dashes once the colours repeat. */
struct paint stroke_at(size_t index);

#define INK "stroke=\"currentColor\""
#define FAINT_INK INK " stroke-opacity=\".13\""
#define DASHED_INK INK " stroke-dasharray=\"4 3\""

enum text_style {
    TEXT_MIDDLE = 1,
    TEXT_END = 2,
    TEXT_MUTED = 4,
    TEXT_BOLD = 8,
    TEXT_BLACK = 16,
    TEXT_INERT = 32, /* the tip of the shape behind it shows through */
};

/* An estimate on the wide side, since the reader's font is not known. */
double text_width(const char *text);
/* The text, or as much of both its ends as fits the width. The caller frees it. */
char *text_shortened(const char *text, double width);
/* `y` is the middle of the line. */
void canvas_text(struct canvas *canvas, double x, double y, unsigned style, const char *text);
/* Wraps to the width from `top` down, and returns the height. A text of more than three lines loses
 * its middle, since names tend to differ at their ends. */
double canvas_wrapped(struct canvas *canvas, double x, double top, double width, unsigned style,
                      const char *text);

void canvas_line(struct canvas *canvas, struct box ends, const char *paint);
/* `tip` shows under the pointer, and may be NULL. */
void canvas_box(struct canvas *canvas, struct box box, const char *paint, const char *tip);
void canvas_dot(struct canvas *canvas, double x, double y, double radius, const char *paint,
                const char *tip);

/* Appends the whole <svg> element to `out`. `footer` stands under the drawing, unless it is "". */
void canvas_write(const struct canvas *canvas, const char *title, const char *footer,
                  struct buffer *out);

/* Text as it may stand in an element or an attribute of SVG or HTML. */
void put_escaped(struct buffer *out, const char *text);
