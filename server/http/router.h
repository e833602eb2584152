/* From a path and a query to a route. Both reply themselves when they return false. */
#ifndef PN_SERVER_ROUTER_H
#define PN_SERVER_ROUTER_H

#include "server/http/request.h"

/* Sets the request's route, id and rest. OPTIONS is answered here. */
bool pn_router_find(pn_request *request);

/* Refuses parameters that the route does not take, and reads `wait`. */
bool pn_router_check_query(pn_request *request);

#endif
