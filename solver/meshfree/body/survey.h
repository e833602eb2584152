/* One node's cell while it is built. Lengths are in cells. */
#ifndef PN_MESHFREE_SURVEY_H
#define PN_MESHFREE_SURVEY_H

#include "solver/meshfree/body/cells.h"
#include "solver/meshfree/body/net.h"
#include "solver/meshfree/body/owners.h"

/* The faces that a cell shares with one other node, or that it has on the surface. */
typedef struct pn_contact {
    pn_node node;
    pn_integrals sums; /* about the cell's own node */
} pn_contact;

/* The caller sets the first three members and zeroes the rest. It can then serve many nodes. */
typedef struct pn_survey {
    const pn_body *body;
    const pn_owners *owners;
    const pn_net *net;
    pn_node node;
    int64_t index[3];
    int voxels;
    double volume;
    pn_list contacts;
    pn_list faces;

    /* For the gradients. */
    pn_list terms;
    uint16_t *term_at; /* by offset from the node: 1 + its term, or 0 */
    pn_list record;    /* bytes: the gradient's terms, the slope's, and the faces */
    int reach[3];      /* of all the gradients so far */
} pn_survey;

/* Lists the contacts and the surface faces of the node's voxels, and sums their volume. */
void pn_survey_voxels(pn_survey *cell, pn_node node);
bool pn_survey_is_plain(const pn_survey *cell);

/* Works out the gradients, gives them units, and leaves them in the record. Sets the counts of
 * `stored`. False if memory ran out. */
bool pn_survey_record(pn_survey *cell, pn_cell *stored);

/* Whether a list has dropped an item for want of memory. */
bool pn_survey_has_failed(const pn_survey *cell);
void pn_survey_clear(pn_survey *cell);

#endif
