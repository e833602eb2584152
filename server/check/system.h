/* The linear system of a job that names files, which the daemon itself may not parse. */
#ifndef PN_SERVER_CHECK_SYSTEM_H
#define PN_SERVER_CHECK_SYSTEM_H

#include "api/export/system.h"
#include "server/check/message.h"

/* In a check process: adds the system to the message, or sets the failure. */
void pn_check_system(const char *description, pn_files *files, pn_message *yield,
                     pn_failure *failure);

/* For the daemon, off its loop. The caller clears the system whatever the outcome. */
bool pn_checked_system_take(pn_assembled *system, pn_message *yield, pn_failure *failure);

#endif
