/* A body that goes through many states: what dynamics and growth have in common. */
#ifndef PN_MESHFREE_SIMULATION_H
#define PN_MESHFREE_SIMULATION_H

#include "solver/meshfree/evolution/work.h"
#include "solver/meshfree/fracture/overlap.h"
#include "solver/meshfree/fracture/softening.h"
#include "solver/meshfree/system.h"
#include "solver/result/history.h"

/* A probe's displacement is the weighted sum of these nodes', and of the first one's gradient. */
typedef struct pn_gauge {
    int count;
    pn_node nodes[8];
    double weights[8];
    double offset[3]; /* from the first node; zero if the weights interpolate */
} pn_gauge;

typedef struct pn_simulation {
    pn_meshfree_system *system;
    pn_model *model;
    pn_state *state;
    pn_context *context;
    bool can_break;
    pn_fracture fracture;
    pn_work_meter meter;
    pn_gauge *gauges;
    pn_resultant *resultants;
    double *row; /* of the history */

    pn_energies energy;
    pn_overlap overlap;  /* the deepest that has mattered */
    double overlap_mark; /* the time or the factor of that */
    double lost_load;    /* the share of the loads that lay on loose fragments */
} pn_simulation;

/* Is cleared even if this fails, and must not move. */
pn_status pn_simulation_init(pn_simulation *simulation, const pn_level *level, pn_context *context);
void pn_simulation_clear(pn_simulation *simulation);
void pn_simulation_transfer(pn_simulation *simulation, pn_archive *archive);

/* The strain that would store this energy, were the body all of the job's own material. */
double pn_mean_strain(const pn_body *body, double energy);

/* The rest need an evaluated state. The body stands at `scale` times it. */

/* Looks for crack faces that have passed through each other. */
void pn_simulation_watch(pn_simulation *simulation, double mark, double scale);

/* Fills in the simulation's row of the history. */
void pn_simulation_find_row(pn_simulation *simulation, double mark, double scale);

/* Fills in the frame and the report, and the history's energies and fracture.
 * The caller clears all whatever happens. */
pn_status pn_simulation_observe(pn_simulation *simulation, pn_frame *frame, pn_report *report,
                                pn_history *history);

#endif
