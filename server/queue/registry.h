/* All tasks, indexed by their id and grouped by their owner and their sweep. */
#ifndef PN_SERVER_REGISTRY_H
#define PN_SERVER_REGISTRY_H

#include "server/queue/task.h"

typedef struct pn_registry {
    pn_task_list all; /* oldest first */
    size_t count;
    void *by_id; /* these three are trees of <search.h> */
    void *owners;
    void *sweeps;
} pn_registry;

/* A new unfinished task for the record; nullptr if memory runs out. */
pn_task *pn_registry_add(pn_registry *registry, const pn_record *record);

/* Counts the task as finished, and shows its `final_info` to clients. */
void pn_registry_finish(pn_task *task);

/* Frees the task. */
void pn_registry_remove(pn_registry *registry, pn_task *task);

pn_task *pn_registry_find(const pn_registry *registry, const char *id);
size_t pn_registry_unfinished_of_user(const pn_registry *registry, const char *user);

/* Whether this job, or any job of this sweep, has yet to end. */
bool pn_registry_is_unfinished(const pn_registry *registry, const char *id);

#endif
