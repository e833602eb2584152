/* Every task, by its id, and their groups. */
#ifndef PN_SERVER_ROSTER_H
#define PN_SERVER_ROSTER_H

#include "server/queue/task.h"

typedef struct pn_roster {
    pn_task_list all; /* oldest first */
    size_t count;
    void *by_id; /* these three are trees of <search.h> */
    void *owners;
    void *sweeps;
} pn_roster;

/* A new unfinished task for the record; NULL if memory runs out. */
pn_task *pn_roster_add(pn_roster *roster, const pn_record *record);

/* Counts the task as finished, and shows its `end` as its fate. */
void pn_roster_finish(pn_task *task);

/* Frees the task. */
void pn_roster_remove(pn_roster *roster, pn_task *task);

pn_task *pn_roster_find(const pn_roster *roster, const char *id);
size_t pn_roster_unfinished_of_user(const pn_roster *roster, const char *user);

/* Whether this job, or any job of this sweep, has yet to end. */
bool pn_roster_is_unfinished(const pn_roster *roster, const char *subject);

#endif
