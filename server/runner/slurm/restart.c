#include "server/runner/slurm/restart.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "api/result/checkpoint.h"
#include "server/base/files.h"
#include "server/runner/worker.h"

static const char restarts_name[] = "restarts";

static int count_in(const char *text, const char *part) {
    int count = 0;
    for (const char *at = text; at && (at = strstr(at, part)); at++) {
        count++;
    }
    return count;
}

static bool remove_file(const char *folder, const char *name) {
    char path[PATH_MAX];
    return unlink(pn_path_join(path, folder, name)) == 0 || errno == ENOENT;
}

/* The line is written last. If the daemon dies before that, the next one sees the death again. */
bool pn_slurm_prepare_restart(const char *folder, const char *number) {
    double seconds = pn_checkpoint_seconds(folder);
    char checkpoint[64];
    snprintf(checkpoint, sizeof checkpoint, " checkpoint=%.17g\n", seconds);
    char path[PATH_MAX];
    char *earlier = pn_file_read(pn_path_join(path, folder, restarts_name));
    char *text = nullptr;
    if (seconds == 0 || count_in(earlier, checkpoint) == PN_MOST_TRIES ||
        asprintf(&text, "%sjob=%s%s", earlier ? earlier : "", number, checkpoint) < 0) {
        free(earlier);
        return false;
    }
    bool is_ready = remove_file(folder, PN_REPORT_FILE) &&
                    remove_file(folder, PN_SLURM_RECEIPT_FILE) &&
                    pn_file_write(folder, restarts_name, text);
    free(text);
    free(earlier);
    return is_ready;
}

bool pn_slurm_is_replaced(const char *folder, const char *number) {
    char job[64];
    snprintf(job, sizeof job, "job=%s ", number);
    char path[PATH_MAX];
    char *restarts = pn_file_read(pn_path_join(path, folder, restarts_name));
    bool is_replaced = count_in(restarts, job) > 0;
    free(restarts);
    return is_replaced;
}
