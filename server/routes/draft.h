/* A file as it arrives. Its bytes gather on the loop, and are written off it a piece at a time,
 * while the connection is suspended. So an upload holds a fixed amount of memory. */
#ifndef PN_SERVER_DRAFT_H
#define PN_SERVER_DRAFT_H

#include "server/routes/routes.h"

/* The first member of the request's state. */
typedef struct pn_draft {
    char path[PATH_MAX];
    int64_t size; /* of all that has been added */

    pn_lane *lane;
    pn_work_item disposal;
    pn_message arriving;
    pn_message writing; /* these four belong to the lane while the request is suspended */
    int descriptor;
    int error;
    bool is_last;
    pn_handler *then;
} pn_draft;

/* Makes the request's state, as pn_request_state does. `release` must end in pn_draft_free. */
void *pn_draft_create(pn_request *request, size_t state_size, void (*release)(void *state));

/* Frees the state, and removes the file unless it has been moved. */
void pn_draft_free(pn_draft *draft);

void pn_draft_add(pn_draft *draft, const char *bytes, size_t size);

/* Call this after adding. It writes a piece if one is full. If the request has a failure, or gets
 * one by that, this replies with it as soon as it is safe to. */
void pn_draft_flush(pn_request *request);

/* Writes the rest and syncs the file. Calls `then`, or replies with a failure. */
void pn_draft_finish(pn_request *request, pn_handler *then);

/* Sets the failure for an errno in storing a file. */
void pn_draft_fail(pn_failure *failure, int error);

#endif
