#include "experiments/import/dataset/folders.h"

#include "base/allocate.h"
#include "base/paths.h"

#include <errno.h>
#include <fts.h>
#include <string.h>

enum { FILE_LIMIT = 1000000 };

/* What simulators call their results, among the other files that they leave. */
static const char *const usual_names[] = {"result.json", "stats.txt", "stats.json", "zsim.out",
                                          "sim.out"};

static int by_name(const FTSENT **a, const FTSENT **b) {
    return strverscmp((*a)->fts_name, (*b)->fts_name);
}

static bool list_files(const char *folder, struct words *found, struct error *error) {
    char *roots[] = {copy_text(folder), NULL};
    FTS *walk = fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    bool good = walk || fail(error, "%s: %s", folder, strerror(errno));
    for (FTSENT *entry; good && (entry = fts_read(walk));) {
        if (entry->fts_level && *entry->fts_name == '.')
            fts_set(walk, entry, FTS_SKIP);
        else if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_ERR)
            good = fail(error, "%s: %s", entry->fts_path, strerror(entry->fts_errno));
        else if (entry->fts_info == FTS_F)
            words_add(found, copy_text(entry->fts_path));
        if (found->count > FILE_LIMIT)
            good = fail(error, "%s has more than %d files", folder, FILE_LIMIT);
    }
    if (walk) fts_close(walk);
    free(roots[0]);
    return good && (found->count || fail(error, "%s: the folder has no files", folder));
}

bool add_results_under(const char *path, struct words *files, struct error *error) {
    if (!is_folder(path)) {
        words_add(files, copy_text(path));
        return true;
    }
    struct words found = {0};
    size_t before = files->count;
    bool good = list_files(path, &found, error);
    for (size_t k = 0; good && k <= COUNT_OF(usual_names) && files->count == before; k++)
        for (size_t i = 0; i < found.count; i++)
            if (k == COUNT_OF(usual_names) ||
                strcmp(strrchr(found.at[i], '/') + 1, usual_names[k]) == 0)
                words_add(files, copy_text(found.at[i]));
    words_free_all(&found);
    return good;
}
