/* libmicrohttpd's two callbacks for a request. They check its headers, receive its body, run its
 * handler, send the answer and log it. */
#ifndef PN_SERVER_EXCHANGE_H
#define PN_SERVER_EXCHANGE_H

#include <microhttpd.h>

enum MHD_Result pn_exchange_step(void *data, struct MHD_Connection *mhd, const char *path,
                                 const char *method, const char *version, const char *upload,
                                 size_t *upload_size, void **context);

void pn_exchange_end(void *data, struct MHD_Connection *mhd, void **context,
                     enum MHD_RequestTerminationCode reason);

#endif
