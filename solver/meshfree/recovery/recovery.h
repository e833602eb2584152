/* What the steps of pn_find_fields share. */
#ifndef PN_MESHFREE_RECOVERY_H
#define PN_MESHFREE_RECOVERY_H

#include "solver/meshfree/mechanics/state.h"
#include "solver/meshfree/recovery/fit.h"
#include "solver/meshfree/recovery/values.h"
#include "solver/result/report.h"

typedef struct pn_recovery {
    const pn_state *state;
    const pn_body *body;
    pn_frame *frame;
    pn_report *report;
    double *dilatation; /* by node: θ, before any fit. It is the state's array */
    pn_points points;
    pn_fit_data *data;
    pn_fitter *fitters[PN_MAX_THREADS]; /* by worker */
} pn_recovery;

/* Replaces the strain at the nodes near surfaces and interfaces, and sets the points' stress. */
pn_status pn_fit_surfaces(const pn_recovery *work, pn_context *context);

/* The same for some nodes that have points, each by a fit of its own. */
pn_status pn_fit_nodes(const pn_recovery *work, const pn_node *nodes, int count,
                       pn_context *context);

/* The fields at a place near an active node: by a fit there, or failing that the node's own. */
pn_values pn_values_by_fit(const pn_recovery *work, int worker, pn_node node,
                           const double place[3]);

pn_status pn_find_peak(const pn_recovery *work, pn_context *context);
pn_status pn_find_probes(const pn_recovery *work, pn_context *context);

#endif
