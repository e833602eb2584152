/* A surface point stands for the faces of one cell that lie on the same surfaces, take the same
 * conditions and face the same way. Its traction is their total load over their total area vector,
 * so a uniform stress that balances the faces' loads satisfies σn = t at the point too. */
#ifndef PN_MESHFREE_SURFACE_POINTS_H
#define PN_MESHFREE_SURFACE_POINTS_H

#include "solver/meshfree/recovery/points.h"

enum {
    PN_RECENT_CELLS = 251 /* a prime, since their faces' addresses are hashed by it */
};

/* A cell whose points serve any other with the same faces. */
typedef struct pn_listed_cell {
    const pn_face *faces;
    int face_count;
    int count;
    int64_t first; /* of its points in the list */
} pn_listed_cell;

typedef struct pn_surface_lister {
    const pn_body *body;
    pn_rules rules;   /* the model's; matching the same faces again changes nothing in them */
    unsigned varying; /* the surfaces on which some condition depends on the position */
    double factor;    /* on the conditions' values */
    pn_list *list;
    pn_listed_cell recent[PN_RECENT_CELLS];
} pn_surface_lister;

pn_surface_lister pn_surface_lister_of(const pn_model *model, double factor, pn_list *list);

/* Adds the cell's points to the list. */
pn_status pn_list_surface_points(pn_surface_lister *lister, const pn_cell *cell, pn_error *error);

#endif
