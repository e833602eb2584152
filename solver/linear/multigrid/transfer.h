/* Multilinear interpolation P from a lattice of twice the spacing, which knows the body's topology.
 *
 * A coarse lattice point's hat function covers up to 3^d fine points. Each connected group of
 * the nodes of one kind there becomes a coarse node of its own, so the two sides of a crack never
 * share one, nor a stiff inclusion and its matrix. P reproduces every linear field, and so the
 * rigid motions, on each of them separately. */
#ifndef PN_LINEAR_TRANSFER_H
#define PN_LINEAR_TRANSFER_H

#include "solver/linear/multigrid/sparse.h"

typedef struct pn_site {
    int32_t point[3]; /* several nodes may share one */
    int32_t kind;     /* differs between nodes of very different stiffness */
} pn_site;

/* Where a level's nodes lie. */
typedef struct pn_layout {
    int32_t count;
    pn_site *sites;
    int32_t cells[3];
    double spacing[3];
} pn_layout;

/* For each node of one level, some nodes of the other. */
typedef struct pn_adjacency {
    int64_t *starts;
    int32_t *nodes;
} pn_adjacency;

/* A fine node takes the mean of its parents. */
typedef struct pn_transfer {
    int dimension;
    int32_t fine_count;
    int32_t coarse_count;
    pn_adjacency parents;
    pn_adjacency children;
    float *weights; /* by fine node: 1 / its parents */
} pn_transfer;

/* False if the lattice is one cell along every axis. */
bool pn_layout_can_coarsen(const pn_layout *layout);

/* The caller frees the coarse layout's sites. */
pn_status pn_transfer_build(pn_transfer *transfer, const pn_sparse *matrix, const pn_layout *fine,
                            pn_layout *coarse, pn_context *context);
void pn_transfer_clear(pn_transfer *transfer);

/* coarse = Pᵀ fine P */
pn_status pn_transfer_project(const pn_transfer *transfer, const pn_sparse *fine, pn_sparse *coarse,
                              pn_context *context);

/* coarse = Pᵀ fine, and fine += P coarse */
void pn_transfer_restrict(const pn_transfer *transfer, const double *fine, double *coarse,
                          pn_team *team);
void pn_transfer_prolong(const pn_transfer *transfer, const double *coarse, double *fine,
                         pn_team *team);

#endif
