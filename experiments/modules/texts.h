/* The files of templates/, and the public header, as the build found them. */
#pragma once

struct module_text {
    const char *name, *text;
};

extern const struct module_text module_texts[]; /* ends with {0} */
