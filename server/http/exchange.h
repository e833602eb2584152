/* The life of a request, as libmicrohttpd's two callbacks: its headers are checked, its body is
 * gathered, its handler runs, its answer is sent, and it is logged. */
#ifndef PN_SERVER_EXCHANGE_H
#define PN_SERVER_EXCHANGE_H

#include <microhttpd.h>

enum MHD_Result pn_exchange_step(void *data, struct MHD_Connection *connection, const char *path,
                                 const char *method, const char *version, const char *upload,
                                 size_t *upload_size, void **context);

void pn_exchange_end(void *data, struct MHD_Connection *connection, void **context,
                     enum MHD_RequestTerminationCode reason);

#endif
