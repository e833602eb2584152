/* A page of a listing, read off the loop. */
#ifndef PN_SERVER_PAGE_H
#define PN_SERVER_PAGE_H

#include "server/queue/snapshot.h"
#include "server/routes/routes.h"

enum {
    PN_LIMIT_PAGE = 1000
};

typedef struct pn_page pn_page;

/* Adds the entries that the page's filter selects, newest first. */
typedef void pn_page_reader(pn_db *db, pn_page *page);

struct pn_page {
    pn_job_filter filter; /* asks for one entry more, to learn whether there is a next page */
    pn_snapshot snapshot;
    const pn_user *viewer;

    const char *name;
    pn_page_reader *read;
    pn_db *db;
    cJSON *entries;
    int64_t count;
    size_t bytes;
    int64_t last_seq;
    bool has_more;
};

/* Reads the query, and replies with {name: […], "next": …}. */
void pn_page_serve(pn_request *request, const char *name, pn_page_reader *read);

/* Takes over the entry. */
void pn_page_add(pn_page *page, int64_t seq, cJSON *entry);

/* Adds the entry of a member's sweep in its place. */
void pn_page_add_sweep(pn_page *page, const pn_record *member);

#endif
