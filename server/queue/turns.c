#include "server/queue/turns.h"

/* rank = 2 round, plus 1 unless the owner is a newcomer. */
void pn_turns_add(pn_turns *turns, pn_task *task) {
    pn_task *last = task->owner->last_waiting;
    int64_t round = last && last->rank / 2 > turns->round ? last->rank / 2 : turns->round;
    task->rank = 2 * (round + 1) + (last || task->owner->launched > 0);

    pn_task *next = last ? last : TAILQ_FIRST(&turns->waiting);
    while (next && next->rank <= task->rank) {
        next = TAILQ_NEXT(next, place);
    }
    if (next) {
        TAILQ_INSERT_BEFORE(next, task, place);
    } else {
        TAILQ_INSERT_TAIL(&turns->waiting, task, place);
    }
    task->owner->last_waiting = task;
    task->waiting = true;
}

void pn_turns_remove(pn_turns *turns, pn_task *task, bool served) {
    if (served && task == TAILQ_FIRST(&turns->waiting) && task->rank / 2 > turns->round) {
        turns->round = task->rank / 2;
    }
    if (task->owner->last_waiting == task) {
        pn_task *earlier = task;
        do {
            earlier = TAILQ_PREV(earlier, pn_task_list, place);
        } while (earlier && earlier->owner != task->owner);
        task->owner->last_waiting = earlier;
    }
    TAILQ_REMOVE(&turns->waiting, task, place);
    task->waiting = false;
}
