/* Dynamics by velocity Verlet, with the masses ρV and a damping force -γ m v:
 *
 *     v½ = v + ½Δt (a - γv),     u' = u + Δt v½,     v' = v½ + ½Δt (a' - γv'). */
#ifndef PN_MESHFREE_VERLET_H
#define PN_MESHFREE_VERLET_H

#include "solver/meshfree/evolution/simulation.h"

typedef struct pn_verlet {
    pn_simulation simulation;
    double step;
    int64_t steps;
    int64_t done;
    double *mass; /* by node, like the velocity */
    double *velocity[3];
    pn_loads loads;    /* at the present time, if any depends on it */
    double *pin_loads; /* by pin: the load, while the force that moves the pin stands in for it */
    struct pn_step_sums *sums; /* by piece of a half step */
} pn_verlet;

/* Builds the body and chooses the step, or refuses the job's. Is cleared even if this fails, and
 * must not move. Either pn_verlet_start or pn_verlet_transfer comes next. */
pn_status pn_verlet_init(pn_verlet *verlet, const pn_level *level, pn_context *context);
void pn_verlet_clear(pn_verlet *verlet);

/* Sets the state at t = 0. */
pn_status pn_verlet_start(pn_verlet *verlet);
pn_status pn_verlet_advance(pn_verlet *verlet);

/* After reading, the state is fit for pn_verlet_advance alone. */
pn_status pn_verlet_transfer(pn_verlet *verlet, pn_archive *archive);

double pn_verlet_time(const pn_verlet *verlet);

/* pn_simulation_observe, with the velocity. */
pn_status pn_verlet_observe(pn_verlet *verlet, pn_frame *frame, pn_report *report,
                            pn_history *history);

#endif
