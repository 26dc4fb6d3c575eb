/* page.css and page.js, which the build embeds. */
#pragma once

extern const char page_css[], page_js[];
