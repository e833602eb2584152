/* What every step of a solve is handed: threads, a line to the caller, and places for messages. */
#ifndef PN_BASE_CONTEXT_H
#define PN_BASE_CONTEXT_H

#include "solver/base/error.h"
#include "solver/base/team.h"

/* A level is assembled before the first of these fractions, and evaluated after the second. */
constexpr double PN_SOLVE_BEGINS_AT = 0.15;
constexpr double PN_SOLVE_ENDS_AT = 0.9;

/* Called on the solve's own thread, many times a second. Returning false cancels the solve. */
typedef bool pn_monitor(void *data, const pn_progress *progress);

typedef struct pn_context {
    pn_team *team;
    pn_monitor *monitor; /* may be nullptr */
    void *monitor_data;
    pn_progress progress;
    double level_start; /* this level's part of the job's fraction: [start, start + share] */
    double level_share;
    double paced_since; /* when the time or the factor was first set, and the fraction then */
    double paced_fraction;
    double time_limit; /* seconds since `opened`; 0 for none */
    double opened;
    bool out_of_time; /* that limit cancelled the solve */
    pn_notes warnings;
    pn_error error;
} pn_context;

/* The caller zeroes the context, and may set `monitor`, before or after this. */
void pn_context_open(pn_context *context, int threads);
void pn_context_close(pn_context *context);

/* Both tell the monitor, and return PN_CANCELLED if it says to stop or the time is up.
 * `fraction` is of this level. Call one of them at least every few tenths of a second, and never
 * inside a team's loop. */
pn_status pn_context_stage(pn_context *context, const char *stage, double fraction);
pn_status pn_context_poll(pn_context *context);

/* pn_team_for for long loops: polls between pieces, and skips the rest once cancelled. */
pn_status pn_context_for(pn_context *context, int64_t count, int64_t grain, pn_loop_body *body,
                         void *data);

/* Seconds on a monotonic clock. */
double pn_now(void);

#endif
