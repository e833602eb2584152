/* One node's cell while it is built. Lengths are in cells, and a voxel's face has the area 1. */
#ifndef PN_MESHFREE_SURVEY_H
#define PN_MESHFREE_SURVEY_H

#include "solver/meshfree/body/cells.h"
#include "solver/meshfree/body/owners.h"

/* The faces that a cell shares with one other node, or that it has on the surface. */
typedef struct pn_contact {
    pn_node node;
    double area[3];      /* Σ n A */
    double moment[3][3]; /* Σ n A ⊗ (p - x_k) */
} pn_contact;

typedef struct pn_survey {
    const pn_body *body;
    const pn_owners *owners;
    pn_node node;
    int64_t index[3];
    int voxels;
    pn_list contacts;
    pn_list faces;
    pn_list terms;
} pn_survey;

/* Counts the node's voxels, and lists their contacts and their surface faces. */
void pn_survey_voxels(pn_survey *cell);
bool pn_survey_is_plain(const pn_survey *cell);

/* Works out the gradients, and gives them units. False if memory ran out. */
bool pn_survey_store(pn_survey *cell, pn_cell *stored);

#endif
