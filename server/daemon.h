/* Starts the daemon's parts, runs its loop, and shuts them down. */
#ifndef PN_SERVER_DAEMON_H
#define PN_SERVER_DAEMON_H

#include "server/config/settings.h"

/* Serves until SIGTERM or SIGINT. Fails only if it cannot start. */
pn_status pn_daemon_run(const pn_settings *settings, pn_error *error);

#endif
