/* What the routes of jobs and sweeps share. The resource is the one that `request->id` names. */
#ifndef PN_SERVER_RESOURCE_H
#define PN_SERVER_RESOURCE_H

#include "server/routes/routes.h"

bool pn_resource_is_sweep(const pn_request *request);

/* Replies 404, and returns false, unless it exists and the user may see it. */
bool pn_resource_check(pn_request *request);

/* Calls `then` when it ends, the time is up, the client hangs up or the server stops. */
void pn_resource_await(pn_request *request, double seconds, pn_handler *then);

/* Replies with the request's failure, or with its answer as the resource's document: 201 and
 * Location to a submission, else 200. If there is neither, the resource has been deleted, and it
 * replies 404. */
void pn_resource_reply(pn_request *request);

#endif
