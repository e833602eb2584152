/* The log on standard error, and the time of day. */
#ifndef PN_SERVER_LOG_H
#define PN_SERVER_LOG_H

#include <stdint.h>

#include "solver/base/error.h"

enum {
    PN_TIME_SIZE = 40
};

/* Writes one line, from any thread. Control characters become '?', so no user can forge a line. */
void pn_log(const char *format, ...) PN_PRINTF(1, 2);

/* Microseconds since 1970. */
int64_t pn_time_now(void);

/* RFC 3339, in UTC. Returns `text`. */
char *pn_time_format(int64_t microseconds, char text[PN_TIME_SIZE]);

#endif
