/* An answer that is sent before the request's body has been read closes the connection. Many
 * clients do not look at it until they have sent everything, and would see only a broken pipe. So
 * the socket is kept open for a while, and what arrives on it is dropped (RFC 9112, section 9.6).
 */
#ifndef PN_SERVER_LINGER_H
#define PN_SERVER_LINGER_H

#include "server/http/http.h"

enum {
    PN_MOST_LINGERING = 64
};

/* Call this before libmicrohttpd closes the socket. */
void pn_linger(pn_http *http, int socket);

/* Closes every such socket. */
void pn_linger_stop(pn_http *http);

#endif
