/* What the routes of jobs and of sweeps do alike. The subject is the one in the request's `id`. */
#ifndef PN_SERVER_SUBJECT_H
#define PN_SERVER_SUBJECT_H

#include "server/routes/routes.h"

bool pn_subject_is_sweep(const pn_request *request);

/* Replies 404, and returns false, unless it exists and the user may see it. */
bool pn_subject_check(pn_request *request);
void pn_subject_missing(pn_request *request);

/* Calls `then` once it has ended, the seconds have passed, or waiting has lost its point. */
void pn_subject_await(pn_request *request, double seconds, pn_handler *then);

/* Replies with the request's failure, or with its answer as the subject's document: 201 and
 * Location to a submission, else 200. With neither, the subject has gone. */
void pn_subject_reply(pn_request *request);

#endif
