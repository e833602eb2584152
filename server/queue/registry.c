#include "server/queue/registry.h"

#include <search.h>
#include <stdlib.h>

static void *find(void *const *tree, const char *name) {
    void **node = tfind(name, tree, pn_compare_texts);
    return node ? *node : nullptr;
}

static pn_group *join(void **tree, const char *name) {
    pn_group *group = find(tree, name);
    if (!group) {
        group = calloc(1, sizeof *group);
        if (!group) {
            return nullptr;
        }
        snprintf(group->name, sizeof group->name, "%s", name);
        if (!tsearch(group, tree, pn_compare_texts)) {
            free(group);
            return nullptr;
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
    group->unfinished -= !pn_job_status_is_final(task->info.status);
    if (--group->tasks == 0) {
        tdelete(group, tree, pn_compare_texts);
        free(group);
    }
}

pn_task *pn_registry_add(pn_registry *registry, const pn_record *record) {
    pn_task *task = calloc(1, sizeof *task);
    if (!task) {
        return nullptr;
    }
    snprintf(task->id, sizeof task->id, "%s", record->id);
    task->demand = record->demand;
    task->owner = join(&registry->owners, record->owner);
    task->sweep = record->sweep ? join(&registry->sweeps, record->sweep) : nullptr;
    TAILQ_INSERT_TAIL(&registry->all, task, link);
    registry->count++;
    if (!task->owner || (record->sweep && !task->sweep) ||
        !tsearch(task, &registry->by_id, pn_compare_texts)) {
        pn_registry_remove(registry, task);
        return nullptr;
    }
    return task;
}

void pn_registry_finish(pn_task *task) {
    task->info = task->final_info;
    task->owner->unfinished--;
    if (task->sweep) {
        task->sweep->unfinished--;
    }
}

void pn_registry_remove(pn_registry *registry, pn_task *task) {
    TAILQ_REMOVE(&registry->all, task, link);
    registry->count--;
    tdelete(task, &registry->by_id, pn_compare_texts);
    leave(&registry->owners, task->owner, task);
    leave(&registry->sweeps, task->sweep, task);
    pn_run_report_clear(&task->report);
    free(task->partial_result);
    free(task->run.spec.folder);
    free(task->run.spec.files_folder);
    free(task->run.spec.description);
    free(task);
}

pn_task *pn_registry_find(const pn_registry *registry, const char *id) {
    return find(&registry->by_id, id);
}

size_t pn_registry_unfinished_of_user(const pn_registry *registry, const char *user) {
    const pn_group *group = find(&registry->owners, user);
    return group ? group->unfinished : 0;
}

bool pn_registry_is_unfinished(const pn_registry *registry, const char *id) {
    const pn_task *task = pn_registry_find(registry, id);
    const pn_group *sweep = find(&registry->sweeps, id);
    return (task && !pn_job_status_is_final(task->info.status)) || (sweep && sweep->unfinished > 0);
}
