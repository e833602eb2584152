/* The end of a task: it is decided, stored, shown to clients, and cleaned up after. */
#ifndef PN_SERVER_ENDING_H
#define PN_SERVER_ENDING_H

#include "server/queue/scheduler.h"

/* Decides the end as the task's report tells it. The task must have left the queue. */
void pn_task_end(pn_task *task);

/* Frees an ended task once its runner and the store have done with it. */
void pn_task_retire(pn_task *task);

#endif
