/* What the routes of jobs and of sweeps do alike. The subject is the one in the request's `id`. */
#ifndef PN_SERVER_SUBJECT_H
#define PN_SERVER_SUBJECT_H

#include "server/routes/routes.h"

enum {
    PN_LIMIT_PAGE = 1000
};

bool pn_subject_is_sweep(const pn_request *request);

/* Replies 404, and returns false, unless it exists and the user may see it. */
bool pn_subject_check(pn_request *request);
void pn_subject_missing(pn_request *request);

/* Calls `then` once it has ended, the seconds have passed, or waiting has lost its point. */
void pn_subject_await(pn_request *request, double seconds, pn_handler *then);

/* Replies with the request's failure, or with its answer as the subject's document: 201 and
 * Location to a submission, else 200. With neither, the subject has gone. */
void pn_subject_reply(pn_request *request);

/* A page of a listing. The query asks for one entry more, to learn whether there is a next page. */
typedef struct pn_page {
    pn_job_filter filter;
    char *running;
    cJSON *entries;
    int64_t count;
    int64_t last_seq;
} pn_page;

/* Becomes the request's state. NULL, after a reply, if the query is wrong. */
pn_page *pn_page_open(pn_request *request);

/* Takes over the entry. */
void pn_page_add(pn_page *page, int64_t seq, cJSON *entry);

/* {name: […], "next": …}, for free(). */
char *pn_page_print(pn_page *page, const char *name);

#endif
