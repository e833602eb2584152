/* A symmetric positive definite operator A: all that the linear solvers know of a scheme.
 * Unknowns are numbered by node, in C order, and then by component. A scheme embeds this struct as
 * the first member of its own. */
#ifndef PN_LINEAR_SYSTEM_H
#define PN_LINEAR_SYSTEM_H

#include "solver/base/context.h"
#include "solver/linear/matrix.h"

typedef struct pn_system pn_system;

typedef enum pn_form {
    PN_FORM_LOWER, /* the lower triangle of A */
    /* Both triangles of a matrix whose first `size` unknowns solve A x = b when b is padded with
     * zeros. A itself will do. */
    PN_FORM_MIXED,
} pn_form;

typedef struct pn_system_operations {
    /* y = A x */
    void (*apply)(pn_system *system, const double *x, double *y);
    /* The same in single precision, or nullptr. */
    void (*apply_roughly)(pn_system *system, const double *x, double *y);
    pn_status (*assemble)(pn_system *system, pn_form form, pn_matrix *matrix);
    /* Builds the preconditioner from A as it now is, in place of any earlier one. */
    pn_status (*prepare)(pn_system *system);
    /* z ≈ A⁻¹ r, symmetric and positive. */
    void (*precondition)(pn_system *system, const double *r, double *z);
    void (*free)(pn_system *system);
} pn_system_operations;

struct pn_system {
    const pn_system_operations *operations;
    pn_context *context;
    int64_t size;
    double norm;          /* about ‖A‖, for the rounding floor of the residual */
    bool rough_is_enough; /* set by `prepare`: apply_roughly still sees the softest modes */
};

#endif
