/* Formulas at the nodes, on the team's threads. */
#ifndef PN_PROBLEM_SAMPLE_H
#define PN_PROBLEM_SAMPLE_H

#include "solver/base/context.h"
#include "solver/base/node_set.h"
#include "solver/problem/level.h"

enum {
    PN_BATCH_POINTS = 256
};

/* Points at which formulas are evaluated together. */
typedef struct pn_batch {
    int64_t count;
    double coordinates[3][PN_BATCH_POINTS];
} pn_batch;

/* The nodes of a run whose first node is `index`, from its node `first` on, as many as fit. */
void pn_batch_of_run(pn_batch *batch, const pn_grid *grid, const int64_t index[3],
                     const pn_run *run, int64_t first);
void pn_batch_evaluate(const pn_batch *batch, const pn_formula *formula, double *values);

/* Fills in the values of one run, whose first node is `index`. */
typedef void pn_run_sampler(void *data, pn_formula *const *formulas, const int64_t index[3],
                            const pn_run *run);

/* Compiles up to three expressions, and hands every run of the set to the sampler. */
pn_status pn_sample_runs(const pn_level *level, const pn_expression *expressions, int count,
                         const pn_node_set *nodes, pn_run_sampler *sampler, void *data,
                         pn_context *context);

typedef enum pn_need {
    PN_ANY_VALUE,
    PN_FINITE_VALUE
} pn_need;

/* Writes `count` values to each node's place. With PN_FINITE_VALUE, fails with the formula and the
 * first point at which one is not finite. */
pn_status pn_sample(const pn_level *level, const pn_expression *expressions, int count,
                    const pn_node_set *nodes, pn_need need, double *values, pn_context *context);

/* Fails, as pn_formula_evaluate does, if one of the expressions is not finite at the point. */
pn_status pn_require_finite(const pn_level *level, const pn_expression *expressions, int count,
                            const double point[3], pn_error *error);

/* Finds the first node of the set with a value that is not finite. */
bool pn_find_not_finite(const pn_grid *grid, const pn_node_set *nodes, const double *values,
                        int count, double point[3]);

#endif
