#include "server/runner/slurm/tracker.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "server/base/log.h"
#include "server/runner/worker.h"
#include "solver/base/memory.h"

typedef struct final_state {
    const char *name;
    pn_failure_kind kind;
    const char *cause;
} final_state;

/* The final states of squeue(1), the most informative first. In any other, the job is alive. */
static const final_state final_states[] = {
    {"OUT_OF_MEMORY", PN_FAILURE_NO_MEMORY, "ran out of memory"},
    {"TIMEOUT", PN_FAILURE_TIME_LIMIT, "ran out of time"},
    {"DEADLINE", PN_FAILURE_TIME_LIMIT, "missed its deadline"},
    {"CANCELLED", PN_FAILURE_CRASHED, "was killed: someone cancelled it in Slurm"},
    {"PREEMPTED", PN_FAILURE_CRASHED, "was preempted"},
    {"NODE_FAIL", PN_FAILURE_CRASHED, "lost its node"},
    {"BOOT_FAIL", PN_FAILURE_CRASHED, "had a node that did not boot"},
    {"FAILED", PN_FAILURE_CRASHED, "was killed by a signal, or could not run"},
    {"COMPLETED", PN_FAILURE_CRASHED, "left no report; the nodes must share the data folder"},
};

/* What sbatch says when the job may well be accepted later. */
static const char *const transient_errors[] = {
    "unable to",      "timed out", "zero bytes", "temporarily",   "connect",   "standby",
    "authentication", "munge",     "MaxSubmit",  "communication", "try again",
};

/* One failed check does not close a job, since a listing can be older than the receipt. */
enum {
    FAILED_CHECKS_TO_CLOSE = 2
};

typedef struct queue_entry {
    bool alive;
    const final_state *final;
    char number[32];
    char reason[64];
} queue_entry;

/* Slurm can have two jobs of one name, if it accepted an sbatch that timed out. A live one is
 * preferred, and then the most informative final state. */
static queue_entry look_up(const char *listing, const char *id) {
    char name[64];
    snprintf(name, sizeof name, PN_SLURM_NAME_PREFIX "%s ", id);
    queue_entry best = {0};
    for (const char *at = listing; (at = strstr(at, name)) && !best.alive; at++) {
        queue_entry row = {0};
        char state[32];
        if ((at != listing && at[-1] != '\n') ||
            sscanf(at + strlen(name), "%31s %31s %63[^\n]", state, row.number, row.reason) < 2) {
            continue;
        }
        for (size_t i = 0; i < PN_COUNT(final_states); i++) {
            row.final = strcmp(final_states[i].name, state) == 0 ? &final_states[i] : row.final;
        }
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
    const char *last_break = length > 0 ? strrchr(log, '\n') : NULL;
    const char *last_line = last_break ? last_break + 1 : log;
    /* Without cgroups, Slurm tells of a kill for memory only in the job's output. */
    bool for_memory = log && strcasestr(log, "exceeded job memory limit");
    const final_state *meaning = for_memory ? &final_states[0] : found->final;
    pn_failure_set(&tracker->failure, meaning->kind, "Slurm job %s %s (state %s)%s%.300s",
                   found->number, meaning->cause, found->final->name,
                   length > 0 ? "; its last output: " : "", length > 0 ? last_line : "");
    free(log);
    tracker->closed = true;
}

static bool is_transient(const char *message) {
    for (size_t i = 0; i < PN_COUNT(transient_errors); i++) {
        if (strcasestr(message, transient_errors[i])) {
            return true;
        }
    }
    return false;
}

static bool submit(pn_slurm_tracker *tracker, pn_slurm *slurm, int receipt) {
    if (pn_slurm_submit(slurm, &tracker->request, receipt)) {
        char number[32] = "";
        ssize_t length = pread(receipt, number, sizeof number - 1, 0);
        pn_log("slurm id=%s submitted as %.*s", tracker->request.id,
               length > 0 ? (int)strcspn(number, "\n") : 0, number);
        tracker->seen = true;
        tracker->failed_checks = 0;
        return true;
    }
    if (is_transient(slurm->message)) {
        return false;
    }
    tracker->closed = ++tracker->failed_checks >= FAILED_CHECKS_TO_CLOSE;
    pn_failure_set(&tracker->failure, PN_FAILURE_OVER_LIMIT, "Slurm refused the job: %s",
                   slurm->message);
    return true;
}

static bool check_absent(pn_slurm_tracker *tracker, pn_slurm *slurm) {
    char path[PATH_MAX];
    const char *folder = tracker->request.folder;
    int receipt = open(pn_path_join(path, folder, "receipt"), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    bool answered = true;
    char first = 0;
    if (receipt < 0) {
        pn_failure_set(&tracker->failure, PN_FAILURE_STORAGE, "cannot write the job's receipt: %s",
                       strerror(errno));
        tracker->closed = ++tracker->failed_checks >= FAILED_CHECKS_TO_CLOSE;
        return true;
    }
    if (flock(receipt, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        tracker->failed_checks = 0;
    } else if (tracker->seen || pread(receipt, &first, 1, 0) > 0 ||
               access(pn_path_join(path, folder, PN_REPORT_FILE), F_OK) == 0) {
        pn_failure_set(&tracker->failure, PN_FAILURE_CRASHED,
                       "the job vanished from Slurm's queue, and left no result");
        tracker->closed = ++tracker->failed_checks >= FAILED_CHECKS_TO_CLOSE;
    } else {
        answered = submit(tracker, slurm, receipt);
    }
    close(receipt);
    return answered;
}

bool pn_slurm_tracker_check(pn_slurm_tracker *tracker, pn_slurm *slurm, const char *listing) {
    queue_entry found = look_up(listing, tracker->request.id);
    if (tracker->cancelling) {
        tracker->closed = !found.alive || pn_slurm_cancel(slurm, tracker->request.id);
        return true;
    }
    if (found.final) {
        close_as_ended(tracker, &found);
        return true;
    }
    if (!found.alive) {
        return check_absent(tracker, slurm);
    }
    tracker->seen = true;
    tracker->failed_checks = 0;
    if (strcmp(found.reason, tracker->reason) != 0 &&
        !pn_list_has("None Priority Resources", found.reason, strlen(found.reason))) {
        pn_log("slurm id=%s job %s waits: %s", tracker->request.id, found.number, found.reason);
    }
    memcpy(tracker->reason, found.reason, sizeof tracker->reason);
    return true;
}
