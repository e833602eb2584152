/* A batch job's folder, which the daemon and the node share: the order goes in, and the report
 * comes out. These calls block. */
#ifndef PN_SERVER_SLURM_MAILBOX_H
#define PN_SERVER_SLURM_MAILBOX_H

#include "server/runner/news.h"

typedef struct pn_mailbox {
    const char *folder;
    char *order; /* until it has been posted */
    int64_t offset;
    pn_news_reader reader;
    pn_news news;
} pn_mailbox;

bool pn_mailbox_has_order(const char *folder);

/* Posts the order, or else adds what is new in the report to the news. */
void pn_mailbox_visit(pn_mailbox *mailbox);

void pn_mailbox_clear(pn_mailbox *mailbox);

#endif
