/* Tables on a page. */
#pragma once
#include "base/bytes.h"
#include "report/values/table.h"

/* At most `most` rows after the heading, and a line that counts the rest. */
void table_put_html(const struct table *table, size_t most, struct buffer *html);
/* A table of report/source.h, with each line shaded by its share. */
void table_put_listing(const struct table *table, struct buffer *html);
/* A flat table as JSON that is safe within <script>, for the page's buttons. To keep it small,
 * text that repeats the cell above is [], and a row leaves out last cells that do so. */
void table_put_data(const struct table *table, struct buffer *html);
