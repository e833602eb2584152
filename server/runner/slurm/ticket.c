#include "server/runner/slurm/ticket.h"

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

/* The final states of squeue(1), the most telling first. Any other is that of a live job. */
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
static const char *const passing_troubles[] = {
    "unable to",      "timed out", "zero bytes", "temporarily",   "connect",   "standby",
    "authentication", "munge",     "MaxSubmit",  "communication", "try again",
};

/* Nothing is concluded from one review: a listing can be older than a receipt. */
enum {
    DOUBTS_TO_CLOSE = 2
};

typedef struct sighting {
    bool alive;
    const final_state *final;
    char number[32];
    char reason[64];
} sighting;

/* There can be two jobs of one name, if an sbatch that timed out had been heard after all. */
static sighting look_up(const char *listing, const char *id) {
    char name[64];
    snprintf(name, sizeof name, PN_SLURM_NAME_PREFIX "%s ", id);
    sighting best = {0};
    for (const char *at = listing; (at = strstr(at, name)) && !best.alive; at++) {
        sighting row = {0};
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

static void close_as_ended(pn_ticket *ticket, const sighting *found) {
    char path[PATH_MAX];
    char *log = pn_file_read(pn_path_join(path, ticket->request.folder, PN_SLURM_LOG_FILE));
    size_t length = log ? strlen(log) : 0;
    while (length > 0 && log[length - 1] == '\n') {
        log[--length] = '\0';
    }
    const char *last_break = length > 0 ? strrchr(log, '\n') : NULL;
    const char *last_line = last_break ? last_break + 1 : log;
    /* Without cgroups, Slurm tells of a kill for memory only in the job's output. */
    bool for_memory = log && strcasestr(log, "exceeded job memory limit");
    const final_state *meaning = for_memory ? &final_states[0] : found->final;
    pn_failure_set(&ticket->verdict, meaning->kind, "Slurm job %s %s (state %s)%s%.300s",
                   found->number, meaning->cause, found->final->name,
                   length > 0 ? "; its last output: " : "", length > 0 ? last_line : "");
    free(log);
    ticket->closed = true;
}

static bool is_passing(const char *complaint) {
    for (size_t i = 0; i < PN_COUNT(passing_troubles); i++) {
        if (strcasestr(complaint, passing_troubles[i])) {
            return true;
        }
    }
    return false;
}

static bool submit(pn_ticket *ticket, pn_slurm *slurm, int receipt) {
    if (pn_slurm_submit(slurm, &ticket->request, receipt)) {
        char number[32] = "";
        ssize_t length = pread(receipt, number, sizeof number - 1, 0);
        pn_log("slurm id=%s submitted as %.*s", ticket->request.id,
               length > 0 ? (int)strcspn(number, "\n") : 0, number);
        ticket->seen = true;
        ticket->doubts = 0;
        return true;
    }
    if (is_passing(slurm->complaint)) {
        return false;
    }
    ticket->closed = ++ticket->doubts >= DOUBTS_TO_CLOSE;
    pn_failure_set(&ticket->verdict, PN_FAILURE_OVER_LIMIT, "Slurm refused the job: %s",
                   slurm->complaint);
    return true;
}

static bool review_absent(pn_ticket *ticket, pn_slurm *slurm) {
    char path[PATH_MAX];
    const char *folder = ticket->request.folder;
    int receipt = open(pn_path_join(path, folder, "receipt"), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    bool answered = true;
    char first = 0;
    if (receipt < 0) {
        pn_failure_set(&ticket->verdict, PN_FAILURE_STORAGE, "cannot write the job's receipt: %s",
                       strerror(errno));
        ticket->closed = ++ticket->doubts >= DOUBTS_TO_CLOSE;
        return true;
    }
    if (flock(receipt, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        ticket->doubts = 0;
    } else if (ticket->seen || pread(receipt, &first, 1, 0) > 0 ||
               access(pn_path_join(path, folder, PN_REPORT_FILE), F_OK) == 0) {
        pn_failure_set(&ticket->verdict, PN_FAILURE_CRASHED,
                       "the job vanished from Slurm's queue, and left no result");
        ticket->closed = ++ticket->doubts >= DOUBTS_TO_CLOSE;
    } else {
        answered = submit(ticket, slurm, receipt);
    }
    close(receipt);
    return answered;
}

bool pn_ticket_review(pn_ticket *ticket, pn_slurm *slurm, const char *listing) {
    sighting found = look_up(listing, ticket->request.id);
    if (ticket->cancelling) {
        ticket->closed = !found.alive || pn_slurm_cancel(slurm, ticket->request.id);
        return true;
    }
    if (found.final) {
        close_as_ended(ticket, &found);
        return true;
    }
    if (!found.alive) {
        return review_absent(ticket, slurm);
    }
    ticket->seen = true;
    ticket->doubts = 0;
    if (strcmp(found.reason, ticket->reason) != 0 &&
        !pn_list_has("None Priority Resources", found.reason, strlen(found.reason))) {
        pn_log("slurm id=%s job %s waits: %s", ticket->request.id, found.number, found.reason);
    }
    memcpy(ticket->reason, found.reason, sizeof ticket->reason);
    return true;
}
