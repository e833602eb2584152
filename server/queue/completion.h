/* Stores a task's final status, shows it to clients, and removes what the task left behind. */
#ifndef PN_SERVER_COMPLETION_H
#define PN_SERVER_COMPLETION_H

#include "server/queue/scheduler.h"

/* Starts to store the outcome that the task's report holds. The task must have left the queue. */
void pn_task_complete(pn_task *task);

/* Takes a completed task one step towards being freed, if neither its runner nor the store is using
 * it. The task may be gone when this returns. */
void pn_task_retire(pn_task *task);

#endif
