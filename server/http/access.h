/* Access control. Each check replies with a refusal when it returns false. */
#ifndef PN_SERVER_ACCESS_H
#define PN_SERVER_ACCESS_H

#include "server/http/request.h"

/* Keeps foreign web pages out of a server that has no tokens. */
bool pn_access_check_site(pn_request *request);

/* Finds the request's user. */
bool pn_access_check_token(pn_request *request);

/* Adds the headers that tell a browser what it may do with the answer. */
void pn_access_add_headers(pn_request *request);

#endif
