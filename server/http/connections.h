/* The limits on connections. libmicrohttpd's own timeout measures only idleness, and it does not
 * watch a suspended connection, so a watchdog timer does the rest. */
#ifndef PN_SERVER_CONNECTIONS_H
#define PN_SERVER_CONNECTIONS_H

#include "server/http/http.h"

enum {
    PN_SURPLUS_CONNECTIONS = 256
};

/* libmicrohttpd's callback for a connection that opens or closes. */
void pn_connections_notify(void *data, struct MHD_Connection *mhd, void **context,
                           enum MHD_ConnectionNotificationCode event);

/* nullptr if there was no memory for it. */
pn_connection *pn_connection_of(struct MHD_Connection *mhd);
bool pn_connection_has_hung_up(const pn_connection *connection);

/* Whether the connection is within the limit, or can be brought within it now. */
bool pn_connection_has_slot(pn_connection *connection, pn_http *http);

/* Marks the connection as idle, and sets the deadline for its next request. */
void pn_connection_set_idle(pn_connection *connection, const pn_http *http);

/* The watchdog's callback. Drops slow clients, and polls the requests that wait. */
void pn_connections_watch(uv_timer_t *watchdog);

/* Refuses a request that would take its user beyond their share, and then returns false. */
bool pn_connections_admit(pn_request *request);

#endif
