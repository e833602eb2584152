/* perinavd as a check process, which takes orders on its standard input until that is closed. */
#ifndef PN_SERVER_SERVE_H
#define PN_SERVER_SERVE_H

#include "server/check/order.h"

/* Returns the exit status. */
int pn_check_serve(const char *parent);

#endif
