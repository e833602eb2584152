/* The order in which waiting jobs start. Each round has one job of every user, so a job is placed
 * one round after its owner's last, or in the coming round if the owner has none waiting. A user
 * with nothing waiting or running goes to the front of that round. */
#ifndef PN_SERVER_TURNS_H
#define PN_SERVER_TURNS_H

#include "server/queue/task.h"

typedef struct pn_turns {
    pn_task_list waiting;
    int64_t round;
} pn_turns;

void pn_turns_add(pn_turns *turns, pn_task *task);

/* `served` tells a job that starts from one that is withdrawn. */
void pn_turns_remove(pn_turns *turns, pn_task *task, bool served);

#endif
