#include "server/runner/slurm/tracker.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "server/base/log.h"
#include "server/runner/slurm/restart.h"
#include "server/runner/worker.h"
#include "solver/base/memory.h"

typedef struct final_state {
    const char *name;
    const char *cause;
    pn_failure_kind kind;
    bool may_restart;
} final_state;

/* The final states of squeue(1), the most informative first. In any other, the job is alive. */
static const final_state final_states[] = {
    {"OUT_OF_MEMORY", "ran out of memory", PN_FAILURE_NO_MEMORY},
    {"TIMEOUT", "ran out of time", PN_FAILURE_TIME_LIMIT, true},
    {"DEADLINE", "missed its deadline", PN_FAILURE_TIME_LIMIT},
    {"CANCELLED", "was killed: someone cancelled it in Slurm", PN_FAILURE_CRASHED},
    {"PREEMPTED", "was preempted", PN_FAILURE_CRASHED, true},
    {"NODE_FAIL", "lost its node", PN_FAILURE_CRASHED, true},
    {"BOOT_FAIL", "had a node that did not boot", PN_FAILURE_CRASHED, true},
    {"FAILED", "was killed by a signal, or could not run", PN_FAILURE_CRASHED, true},
    {"COMPLETED", "left no report; the nodes must share the data folder", PN_FAILURE_CRASHED},
};

/* What sbatch says when it may accept the job later. The first covers every limit on the number of
 * jobs, such as AssocGrpSubmitJobsLimit and QOSMaxSubmitJobPerUserLimit. */
static const char *const passing_refusals[] = {
    "SubmitJob",      "MaxSubmit",     "partition not available", "node not available",
    "nodes are busy", "rate limit",    "submissions disabled",    "temporarily",
    "try again",      "queue is full",
};

/* What it says when it has not reached the controller. A site's submit filter writes its own
 * refusals, so these are Slurm's phrases and not single words. */
static const char *const silences[] = {
    "unable to contact",
    "unable to establish",
    "unable to resolve",
    "unable to start sbatch",
    "timed out",
    "zero bytes",
    "connect failure",
    "connection",
    "standby mode",
    "authentication",
    "munge",
    "communication",
};

/* One failed check does not close a job, since a listing can be older than the receipt. */
enum {
    FAILED_CHECKS_TO_CLOSE = 2
};

/* A refusal usually holds for every job, so those behind the refused one are not offered. It may
 * concern that job alone, so each is offered all the same once in this many polls. */
constexpr double polls_between_own_offers = 20;

typedef struct queue_entry {
    bool alive;
    bool pending;
    const final_state *final;
    char number[32];
    char reason[128];
} queue_entry;

static const final_state *final_state_named(const char *name) {
    for (size_t i = 0; i < PN_COUNT(final_states); i++) {
        if (strcmp(final_states[i].name, name) == 0) {
            return &final_states[i];
        }
    }
    return nullptr;
}

pn_slurm_round pn_slurm_round_of(pn_slurm *slurm, const char *listing) {
    pn_slurm_round round = {.slurm = slurm, .listing = listing};
    for (const char *at = listing; !round.has_live_job && (at = strstr(at, PN_SLURM_NAME_PREFIX));
         at++) {
        char state[32];
        round.has_live_job = sscanf(at, "%*s %31s", state) == 1 && !final_state_named(state);
    }
    return round;
}

/* Slurm can have two jobs of one name, if it accepted an sbatch that timed out. A live one is
 * preferred, and then the most informative final state. */
static queue_entry look_up(const char *listing, const pn_slurm_request *request) {
    char name[64];
    snprintf(name, sizeof name, PN_SLURM_NAME_PREFIX "%s ", request->id);
    queue_entry best = {};
    for (const char *at = listing; (at = strstr(at, name)) && !best.alive; at++) {
        queue_entry row = {};
        char state[32];
        if ((at != listing && at[-1] != '\n') ||
            sscanf(at + strlen(name), "%31s %31s %127[^\n]", state, row.number, row.reason) < 2) {
            continue;
        }
        row.final = final_state_named(state);
        if (row.final && pn_slurm_is_replaced(request->folder, row.number)) {
            continue;
        }
        row.pending = strcmp(state, "PENDING") == 0;
        row.alive = !row.final;
        if (row.alive || !best.final || row.final < best.final) {
            best = row;
        }
    }
    return best;
}

static void close_as_ended(pn_slurm_tracker *tracker, const queue_entry *found) {
    char path[PATH_MAX];
    char *log = pn_file_read(pn_path_join(path, tracker->request.folder, PN_SLURM_LOG_FILE));
    size_t length = log ? strlen(log) : 0;
    while (length > 0 && log[length - 1] == '\n') {
        log[--length] = '\0';
    }
    const char *last_break = length > 0 ? strrchr(log, '\n') : nullptr;
    const char *last_line = last_break ? last_break + 1 : log;
    /* Without cgroups, Slurm tells of a kill for memory only in the job's output. */
    bool for_memory = log && strcasestr(log, "exceeded job memory limit");
    const final_state *meaning = for_memory ? &final_states[0] : found->final;
    pn_failure_set(&tracker->failure, meaning->kind, "Slurm job %s %s (state %s)%s%.300s",
                   found->number, meaning->cause, found->final->name,
                   length > 0 ? "; its last output: " : "", length > 0 ? last_line : "");
    free(log);
    memcpy(tracker->number, found->number, sizeof tracker->number);
    tracker->may_restart = meaning->may_restart;
    tracker->closed = true;
}

static bool has_any(const char *message, const char *const *phrases, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (strcasestr(message, phrases[i])) {
            return true;
        }
    }
    return false;
}

/* Every limit of an account gives the same sentence, whether on the number of jobs or on a job's
 * size. Only the name before it tells which. Without a name, the job gets the benefit of the doubt.
 */
static bool may_pass(const char *message) {
    static const char *const limit_names[] = {"Max", "Grp", "QOSMin"};
    return has_any(message, passing_refusals, PN_COUNT(passing_refusals)) ||
           (strstr(message, "job submit limit") &&
            !has_any(message, limit_names, PN_COUNT(limit_names)));
}

/* A limit on the number of jobs may be zero, and a partition may never return. So a job gives up
 * once it has been refused for long, with none of ours in the queue to make room by ending. */
static void defer(pn_slurm_tracker *tracker, const pn_slurm_round *round) {
    if (strcmp(tracker->reason, round->refusal) != 0) {
        pn_log("slurm id=%s waits: %s", tracker->request.id, round->refusal);
        memcpy(tracker->reason, round->refusal, sizeof tracker->reason);
    }
    double patience = round->slurm->settings->slurm_patience;
    if (round->has_live_job) {
        tracker->refused_since = 0;
    } else if (tracker->refused_since == 0) {
        tracker->refused_since = pn_now();
    } else if (pn_now() - tracker->refused_since > patience) {
        pn_failure_set(
            &tracker->failure, PN_FAILURE_OVER_LIMIT,
            "Slurm refused the job for %g s, while it held no other of this server's: %s", patience,
            round->refusal);
        tracker->closed = true;
    }
}

static void offer(pn_slurm_tracker *tracker, pn_slurm_round *round, int receipt) {
    pn_slurm *slurm = round->slurm;
    if (pn_slurm_submit(slurm, &tracker->request, receipt)) {
        char number[32] = "";
        ssize_t length = pread(receipt, number, sizeof number - 1, 0);
        pn_log("slurm id=%s submitted as %.*s", tracker->request.id,
               length > 0 ? (int)strcspn(number, "\n") : 0, number);
        tracker->seen = true;
        tracker->failed_checks = 0;
        tracker->reason[0] = '\0';
        round->has_live_job = true;
    } else if (may_pass(slurm->message)) {
        snprintf(round->refusal, sizeof round->refusal, "%s", slurm->message);
        defer(tracker, round);
    } else if (has_any(slurm->message, silences, PN_COUNT(silences))) {
        round->is_silent = true;
    } else {
        tracker->closed = ++tracker->failed_checks >= FAILED_CHECKS_TO_CLOSE;
        pn_failure_set(&tracker->failure, PN_FAILURE_OVER_LIMIT, "Slurm refused the job: %s",
                       slurm->message);
    }
}

static void submit(pn_slurm_tracker *tracker, pn_slurm_round *round, int receipt) {
    if (round->refusal[0] && pn_now() < tracker->next_own_offer) {
        defer(tracker, round);
        return;
    }
    tracker->next_own_offer =
        pn_now() + polls_between_own_offers * round->slurm->settings->slurm_poll;
    offer(tracker, round, receipt);
}

static void check_absent(pn_slurm_tracker *tracker, pn_slurm_round *round) {
    char path[PATH_MAX];
    const char *folder = tracker->request.folder;
    int receipt =
        open(pn_path_join(path, folder, PN_SLURM_RECEIPT_FILE), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    char first = 0;
    if (receipt < 0) {
        pn_failure_set(&tracker->failure, PN_FAILURE_STORAGE, "cannot write the job's receipt: %s",
                       strerror(errno));
        tracker->closed = ++tracker->failed_checks >= FAILED_CHECKS_TO_CLOSE;
        return;
    }
    if (flock(receipt, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        tracker->failed_checks = 0;
    } else if (tracker->seen || pread(receipt, &first, 1, 0) > 0 ||
               access(pn_path_join(path, folder, PN_REPORT_FILE), F_OK) == 0) {
        pn_failure_set(&tracker->failure, PN_FAILURE_CRASHED,
                       "the job vanished from Slurm's queue, and left no result");
        tracker->closed = ++tracker->failed_checks >= FAILED_CHECKS_TO_CLOSE;
        tracker->may_restart = tracker->closed;
    } else {
        submit(tracker, round, receipt);
    }
    close(receipt);
}

static void note_alive(pn_slurm_tracker *tracker, const queue_entry *found) {
    const char *reason = found->pending && strcmp(found->reason, "None") != 0 ? found->reason : "";
    if (reason[0] && strcmp(reason, tracker->reason) != 0 &&
        !pn_list_has("Priority Resources", reason, strlen(reason))) {
        pn_log("slurm id=%s job %s waits: %s", tracker->request.id, found->number, reason);
    }
    snprintf(tracker->reason, sizeof tracker->reason, "%s", reason);
    tracker->seen = true;
    tracker->failed_checks = 0;
}

void pn_slurm_tracker_check(pn_slurm_tracker *tracker, pn_slurm_round *round) {
    queue_entry found = look_up(round->listing, &tracker->request);
    if (tracker->cancelling) {
        tracker->closed = !found.alive || pn_slurm_cancel(round->slurm, tracker->request.id);
    } else if (found.final) {
        close_as_ended(tracker, &found);
    } else if (found.alive) {
        note_alive(tracker, &found);
    } else {
        check_absent(tracker, round);
    }
}
