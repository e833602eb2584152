/* The daemon's end of one check process. All calls, in both directions, are made on the loop. */
#ifndef PN_SERVER_CHECK_PROCESS_H
#define PN_SERVER_CHECK_PROCESS_H

#include <sys/queue.h>
#include <uv.h>

#include "server/check/message.h"
#include "server/check/order.h"

typedef struct pn_check_process pn_check_process;

/* `answered` is false if the process died or sent nonsense, whether or not it had an order. */
typedef void pn_check_listener(pn_check_process *process, bool answered);

struct pn_check_process {
    void *data;             /* these three are its owner's */
    struct pn_check *check; /* nullptr while it is idle */
    LIST_ENTRY(pn_check_process) link;

    pn_message answer; /* for the listener to take over; it begins at the failure */
    pn_check_listener *listener;
    pn_check_order order;
    pid_t pid; /* 0 once it has been reaped */
    uv_pipe_t socket;
    clockid_t clock;
    double clock_at_order;
    double ordered;
    char greeting;
    bool has_started;
    bool is_dismissed;
    bool is_closed;
};

/* nullptr, with errno, on failure. */
pn_check_process *pn_check_process_start(uv_loop_t *loop, pn_check_listener *listener);

/* The body must last until the answer or the dismissal. */
bool pn_check_process_send(pn_check_process *process, const pn_check_order *order,
                           const char *body);

/* The processor time of the present order. Long waiting counts too, at a fraction, so that a
 * process that hangs also runs out of time. */
double pn_check_process_seconds(const pn_check_process *process);

/* Its resident memory, without the files that it has mapped. */
double pn_check_process_memory(const pn_check_process *process);

/* Has it exit, at once if `kills`. The listener hears no more of it. */
void pn_check_process_dismiss(pn_check_process *process, bool kills);

/* True once a dismissed process is gone, and may be given to free(). */
bool pn_check_process_reap(pn_check_process *process);

#endif
