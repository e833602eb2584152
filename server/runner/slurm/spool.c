#include "server/runner/slurm/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "server/base/files.h"
#include "server/runner/worker.h"

bool pn_spool_has_spec(const char *folder) {
    char path[PATH_MAX];
    return access(pn_path_join(path, folder, PN_SPEC_FILE), F_OK) == 0;
}

static void write_spec(pn_spool *spool) {
    char parent[PATH_MAX];
    const char *folder = spool->folder;
    if (!pn_spool_has_spec(folder) &&
        !(pn_folder_make(folder) && pn_file_write(folder, PN_SPEC_FILE, spool->spec) &&
          pn_folder_sync(pn_path_join(parent, folder, "..")))) {
        pn_run_report_fail(&spool->update, PN_FAILURE_STORAGE,
                           "the job could not be written out for Slurm: %s", strerror(errno));
    }
    free(spool->spec);
    spool->spec = nullptr;
}

/* The folder and the file are opened anew each time, since that makes NFS refresh its cache. */
static void read_report(pn_spool *spool) {
    int folder = open(spool->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0) {
        return;
    }
    int report = openat(folder, PN_REPORT_FILE, O_RDONLY | O_CLOEXEC);
    close(folder);
    if (report < 0) {
        return;
    }
    char bytes[1 << 16];
    for (ssize_t count; (count = pread(report, bytes, sizeof bytes, spool->offset)) > 0;) {
        spool->offset += count;
        if (!pn_run_report_read(&spool->reader, bytes, count, &spool->update)) {
            pn_run_report_fail(&spool->update, PN_FAILURE_NO_MEMORY,
                               "out of memory for the report");
        }
    }
    close(report);
}

void pn_spool_poll(pn_spool *spool) {
    if (spool->spec) {
        write_spec(spool);
    }
    read_report(spool);
}

void pn_spool_clear(pn_spool *spool) {
    free(spool->spec);
    pn_run_report_reader_clear(&spool->reader);
    pn_run_report_clear(&spool->update);
}
