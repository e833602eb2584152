/* The work of the supports and the heat, whose values change from one state to the next. */
#ifndef PN_MESHFREE_WORK_H
#define PN_MESHFREE_WORK_H

#include "solver/meshfree/mechanics/state.h"

/* The last state's values, each followed by the energy's derivative by it. */
typedef struct pn_work_meter {
    pn_prescribed (*supports)[2];
    double (*heat)[2]; /* by node; nullptr with no temperature */
} pn_work_meter;

/* Starts from an unloaded body at rest. Is cleared even if this fails. */
pn_status pn_work_meter_init(pn_work_meter *meter, const pn_model *model, pn_error *error);
void pn_work_meter_clear(pn_work_meter *meter);
void pn_work_meter_transfer(pn_work_meter *meter, const pn_model *model, pn_archive *archive);

/* The work since the last state, by the trapezoidal rule, up to `scale` times this evaluated one.
 */
double pn_work_meter_advance(pn_work_meter *meter, const pn_state *state, double scale);

#endif
