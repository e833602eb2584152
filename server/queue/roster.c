#include "server/queue/roster.h"

#include <search.h>
#include <stdlib.h>

static void *find(void *const *tree, const char *name) {
    void **node = tfind(name, tree, pn_compare_texts);
    return node ? *node : NULL;
}

static pn_group *join(void **tree, const char *name) {
    pn_group *group = find(tree, name);
    if (!group) {
        group = calloc(1, sizeof *group);
        if (!group) {
            return NULL;
        }
        snprintf(group->name, sizeof group->name, "%s", name);
        if (!tsearch(group, tree, pn_compare_texts)) {
            free(group);
            return NULL;
        }
    }
    group->tasks++;
    group->unfinished++;
    return group;
}

static void leave(void **tree, pn_group *group, const pn_task *task) {
    if (!group) {
        return;
    }
    group->unfinished -= !pn_state_is_final(task->fate.state);
    if (--group->tasks == 0) {
        tdelete(group, tree, pn_compare_texts);
        free(group);
    }
}

pn_task *pn_roster_add(pn_roster *roster, const pn_record *record) {
    pn_task *task = calloc(1, sizeof *task);
    if (!task) {
        return NULL;
    }
    snprintf(task->id, sizeof task->id, "%s", record->id);
    task->demand = record->demand;
    task->owner = join(&roster->owners, record->owner);
    task->sweep = record->sweep ? join(&roster->sweeps, record->sweep) : NULL;
    TAILQ_INSERT_TAIL(&roster->all, task, link);
    roster->count++;
    if (!task->owner || (record->sweep && !task->sweep) ||
        !tsearch(task, &roster->by_id, pn_compare_texts)) {
        pn_roster_remove(roster, task);
        return NULL;
    }
    return task;
}

void pn_roster_finish(pn_task *task) {
    task->fate = task->end;
    task->owner->unfinished--;
    if (task->sweep) {
        task->sweep->unfinished--;
    }
}

void pn_roster_remove(pn_roster *roster, pn_task *task) {
    TAILQ_REMOVE(&roster->all, task, link);
    roster->count--;
    tdelete(task, &roster->by_id, pn_compare_texts);
    leave(&roster->owners, task->owner, task);
    leave(&roster->sweeps, task->sweep, task);
    pn_news_clear(&task->report);
    free(task->levels);
    free(task->run.order.folder);
    free(task->run.order.description);
    free(task);
}

pn_task *pn_roster_find(const pn_roster *roster, const char *id) {
    return find(&roster->by_id, id);
}

size_t pn_roster_unfinished_of_user(const pn_roster *roster, const char *user) {
    const pn_group *group = find(&roster->owners, user);
    return group ? group->unfinished : 0;
}

bool pn_roster_is_unfinished(const pn_roster *roster, const char *subject) {
    const pn_task *task = pn_roster_find(roster, subject);
    const pn_group *sweep = find(&roster->sweeps, subject);
    return (task && !pn_state_is_final(task->fate.state)) || (sweep && sweep->unfinished > 0);
}
