/* The order in which waiting jobs start: round robin over users. Each round has one job of every
 * user, so a job is placed one round after its owner's last, or in the coming round if the owner
 * has none waiting. A user with nothing waiting or running goes to the front of that round. */
#ifndef PN_SERVER_FAIR_QUEUE_H
#define PN_SERVER_FAIR_QUEUE_H

#include "server/queue/task.h"

typedef struct pn_fair_queue {
    pn_task_list waiting;
    int64_t round;
} pn_fair_queue;

void pn_fair_queue_add(pn_fair_queue *queue, pn_task *task);

/* `served` is true for a job that starts, and false for one that is withdrawn. */
void pn_fair_queue_remove(pn_fair_queue *queue, pn_task *task, bool served);

#endif
