/* Where the conditions act: what holds the body, and the faces and nodes that take loads. None of
 * this depends on their values, which are in loads.h. */
#ifndef PN_MESHFREE_BOUNDARY_H
#define PN_MESHFREE_BOUNDARY_H

#include "solver/meshfree/body/cells.h"
#include "solver/meshfree/conditions/portions.h"
#include "solver/meshfree/conditions/rules.h"

/* The faces of one cell on which one condition prescribes one component ū. The value on a face is
 * φ·ψ, where ψ = (u_k, T u) and φ = (1, p - x_k). The members are sums over those faces. */
typedef struct pn_support {
    pn_node node;
    int component;
    int condition;
    double flux[3][4];   /* n A φ / V. ū takes the face value's place in g, which loses flux ψ */
    double spring[4][4]; /* k φ⊗φ, of the springs' energy ½ k (φ·ψ - ū)², with k = μ A / h */
} pn_support;

/* A component of a node that is prescribed outright, or that takes a force. */
typedef struct pn_pin {
    pn_node node;
    int component;
    int condition; /* PN_NO_CONDITION if it only takes out a free rigid motion */
} pn_pin;

/* A pin's equation is k u = k ū, with this k to keep it in scale with the others. */
static inline double pn_pin_stiffness(const pn_body *body, pn_node node) {
    double h = pn_grid_largest_spacing(&body->lattice.grid);
    return 8 * pn_body_lame(body, node).mu * body->lattice.cell_volume / (h * h);
}

/* A face of a cut cell, and by component the condition that acts on it or PN_NO_CONDITION. */
typedef struct pn_face_site {
    int32_t cut;
    int32_t face;
    int16_t conditions[3];
    uint64_t portions; /* a bit for each; 0 for the whole face */
} pn_face_site;

/* The sums over some faces of a cut cell, from which a uniform load on them follows. */
typedef struct pn_patch {
    pn_face_site site;    /* the first of them */
    double normals[3][4]; /* ∫ n φ dA */
    double sizes[4];      /* ∫ φ dA */
} pn_patch;

typedef struct pn_boundary {
    pn_rules rules;
    pn_list supports;       /* in the order of their nodes */
    int32_t *first_support; /* by cut cell, and one more */
    pn_list pins;
    pn_list point_loads; /* of pn_pin */
    pn_list patches;     /* under uniform loads */
    pn_list sites;       /* under loads or displacements that vary with the position */
} pn_boundary;

/* Fails for a condition that selects nothing, or a crack that cuts nothing. */
pn_status pn_boundary_build(pn_boundary *boundary, const pn_body *body, const pn_cells *cells,
                            pn_context *context);
void pn_boundary_clear(pn_boundary *boundary);

/* A face as the conditions see it. */
typedef struct pn_site_geometry {
    pn_face_geometry geometry;
    double point[3];  /* its centre */
    double basis[4];  /* φ there */
    double stiffness; /* k */
    double volume;    /* of its cell */
} pn_site_geometry;

/* Of the whole face, or of the first of the site's portions. */
pn_site_geometry pn_site_measure(const pn_body *body, const pn_cells *cells,
                                 const pn_face_site *site);
void pn_patch_add(pn_patch *patch, const pn_site_geometry *face);

/* The index of the cell's support for that component of the site; -1 if it has none yet. */
int32_t pn_boundary_find_support(const pn_boundary *boundary, const pn_face_site *site,
                                 int component);

#endif
