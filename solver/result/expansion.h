/* Fields of a solution in the spline basis:
 *
 *     ε = sym ∇u,    θ = the expansion of the nodal D u,    σ = μ (2ε + tr ε I) + (λ-μ) θ I
 *
 * In plane stress σ_zz is zero and ε_zz follows from it; in plane strain it is the other way. */
#ifndef PN_RESULT_EXPANSION_H
#define PN_RESULT_EXPANSION_H

#include "solver/base/context.h"
#include "solver/result/frame.h"
#include "solver/result/report.h"

/* A derived field at `count` nodes of one row, from `index` on. */
void pn_expansion_read(const pn_frame *frame, pn_field field, const int64_t index[3],
                       int64_t stride, int64_t count, double *values);

void pn_expansion_probe(const pn_frame *frame, const double point[3], pn_probe *probe);

/* Sets the report's energy, ½ ∫ σ:ε by the trapezoidal rule, its peak and its largest
 * displacement, over the nodes of the closed box where `inside` is PN_INSIDE; nullptr stands for
 * all.
 */
pn_status pn_expansion_survey(const pn_frame *frame, const uint8_t *inside, pn_report *report,
                              pn_context *context);

#endif
