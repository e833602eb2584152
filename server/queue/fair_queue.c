#include "server/queue/fair_queue.h"

/* Tasks are sorted by rank = 2 * round, plus 1 if the owner has other jobs waiting or running. */
void pn_fair_queue_add(pn_fair_queue *queue, pn_task *task) {
    pn_task *last = task->owner->last_waiting;
    int64_t round = last && last->rank / 2 > queue->round ? last->rank / 2 : queue->round;
    task->rank = 2 * (round + 1) + (last || task->owner->launched > 0);

    pn_task *next = last ? last : TAILQ_FIRST(&queue->waiting);
    while (next && next->rank <= task->rank) {
        next = TAILQ_NEXT(next, queue_link);
    }
    if (next) {
        TAILQ_INSERT_BEFORE(next, task, queue_link);
    } else {
        TAILQ_INSERT_TAIL(&queue->waiting, task, queue_link);
    }
    task->owner->last_waiting = task;
}

void pn_fair_queue_remove(pn_fair_queue *queue, pn_task *task, bool served) {
    if (served && task == TAILQ_FIRST(&queue->waiting) && task->rank / 2 > queue->round) {
        queue->round = task->rank / 2;
    }
    if (task->owner->last_waiting == task) {
        pn_task *earlier = task;
        do {
            earlier = TAILQ_PREV(earlier, pn_task_list, queue_link);
        } while (earlier && earlier->owner != task->owner);
        task->owner->last_waiting = earlier;
    }
    TAILQ_REMOVE(&queue->waiting, task, queue_link);
}
