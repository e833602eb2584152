/* The fields at one place, and their way into and out of a frame's arrays. */
#ifndef PN_MESHFREE_VALUES_H
#define PN_MESHFREE_VALUES_H

#include "solver/meshfree/recovery/medium.h"
#include "solver/result/frame.h"

/* Tensors are in the fields' order. */
typedef struct pn_values {
    double of[PN_FIELD_COUNT][6];
} pn_values;

/* False if memory ran out. */
bool pn_values_allocate(pn_frame *frame, pn_node size);

/* Sets the strain, the dilatation and the stress from a strain in the family's order. */
void pn_values_set_strain(const pn_body *body, pn_medium medium, const double given[6],
                          pn_values *values);

void pn_values_store(const pn_frame *frame, pn_node node, const pn_values *values);

/* Stores only what pn_values_set_strain sets. */
void pn_values_store_strain(const pn_frame *frame, pn_node node, const pn_values *values);

/* Adds a multiple of the node's fields. */
void pn_values_add(const pn_frame *frame, pn_node node, double weight, pn_values *values);

static inline double pn_von_mises_at(const pn_frame *frame, pn_node node) {
    int d = frame->grid.dimension;
    return pn_von_mises(frame->arrays[PN_FIELD_STRESS] + (int64_t)node * 2 * d, d);
}

#endif
