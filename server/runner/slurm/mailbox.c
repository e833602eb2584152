#include "server/runner/slurm/mailbox.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "server/base/files.h"
#include "server/runner/worker.h"

bool pn_mailbox_has_order(const char *folder) {
    char path[PATH_MAX];
    return access(pn_path_join(path, folder, PN_ORDER_FILE), F_OK) == 0;
}

static void post(pn_mailbox *mailbox) {
    char parent[PATH_MAX];
    const char *folder = mailbox->folder;
    if (!pn_mailbox_has_order(folder) &&
        !(pn_folder_make(folder) && pn_file_write(folder, PN_ORDER_FILE, mailbox->order) &&
          pn_folder_sync(pn_path_join(parent, folder, "..")))) {
        pn_news_fail(&mailbox->news, PN_FAILURE_STORAGE,
                     "the job could not be written out for Slurm: %s", strerror(errno));
    }
    free(mailbox->order);
    mailbox->order = NULL;
}

/* NFS refreshes what it has cached of a folder or a file when that is opened, so both are. */
static void collect(pn_mailbox *mailbox) {
    int folder = open(mailbox->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0) {
        return;
    }
    int report = openat(folder, PN_REPORT_FILE, O_RDONLY | O_CLOEXEC);
    close(folder);
    if (report < 0) {
        return;
    }
    char bytes[1 << 16];
    for (ssize_t count; (count = pread(report, bytes, sizeof bytes, mailbox->offset)) > 0;) {
        mailbox->offset += count;
        if (!pn_news_read(&mailbox->reader, bytes, count, &mailbox->news)) {
            pn_news_fail(&mailbox->news, PN_FAILURE_NO_MEMORY, "out of memory for the report");
        }
    }
    close(report);
}

void pn_mailbox_visit(pn_mailbox *mailbox) {
    if (mailbox->order) {
        post(mailbox);
    }
    collect(mailbox);
}

void pn_mailbox_clear(pn_mailbox *mailbox) {
    free(mailbox->order);
    pn_news_reader_clear(&mailbox->reader);
    pn_news_clear(&mailbox->news);
}
