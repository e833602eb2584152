/* The limits on connections. libmicrohttpd's own time-out measures only idleness, and it notices
 * nothing while a connection is suspended, so a patrol does the rest. */
#ifndef PN_SERVER_LINKS_H
#define PN_SERVER_LINKS_H

#include "server/http/http.h"

enum {
    PN_SURPLUS_CONNECTIONS = 256
};

/* libmicrohttpd's callback for a connection that opens or closes. */
void pn_links_notice(void *data, struct MHD_Connection *connection, void **context,
                     enum MHD_ConnectionNotificationCode event);

/* NULL if there was no memory for it. */
pn_link *pn_link_of(struct MHD_Connection *connection);

/* Whether the connection is within the limit, or can be brought within it now. */
bool pn_link_has_place(pn_link *link, pn_http *http);

/* Starts the time within which the next request must arrive. */
void pn_link_rest(pn_link *link, const pn_http *http);

/* Cuts off slow clients, and polls the requests that wait. */
void pn_links_patrol(uv_timer_t *patrol);

/* Refuses a request that would take its user beyond their share, and then returns false. */
bool pn_links_admit(pn_request *request);

#endif
