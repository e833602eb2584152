/* Conditional requests (RFC 9110, section 13). */
#ifndef PN_SERVER_CONDITIONS_H
#define PN_SERVER_CONDITIONS_H

#include "server/http/request.h"

/* Replies 412, and returns false, if If-Match fails. `etag` is nullptr for a resource that has
 * none.
 */
bool pn_conditions_match(pn_request *request, const char *etag);

/* The same, and then replies 304 if the client has this version. `size` is that of the whole
 * content, or -1 if it is unknown. */
bool pn_conditions_hold(pn_request *request, const char *etag, int64_t size);

#endif
