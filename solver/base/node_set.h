/* A set of nodes as runs along the rows, and where their values lie in an array. */
#ifndef PN_BASE_NODE_SET_H
#define PN_BASE_NODE_SET_H

#include "solver/base/error.h"
#include "solver/base/grid.h"

typedef struct pn_run {
    int64_t start; /* along the row, from the first node of the set's box */
    int64_t length;
    int64_t place; /* of the first node in the array, counted in nodes */
} pn_run;

typedef struct pn_node_set {
    pn_box box; /* the smallest that holds the set */
    int64_t size;
    int64_t *row_runs; /* row r of the box has the runs from row_runs[r] to row_runs[r + 1] */
    pn_run *runs;
} pn_node_set;

typedef enum pn_placement {
    PN_PACKED,   /* the array holds the set's nodes alone, in C order */
    PN_IN_PLACE, /* the array covers the whole box that the set was chosen from */
} pn_placement;

/* The nodes of `box` where `mask` equals `value`, or all of them if it is nullptr. */
pn_status pn_node_set_init(pn_node_set *set, const pn_box *box, const uint8_t *mask, uint8_t value,
                           pn_placement placement, pn_error *error);
void pn_node_set_clear(pn_node_set *set);

/* The index of a run's first node. */
void pn_node_set_index(const pn_node_set *set, int64_t row, const pn_run *run, int64_t index[3]);

/* Rows to a piece of a team's loop, for about `nodes` nodes. */
int64_t pn_row_grain(const pn_box *box, int64_t nodes);

#endif
