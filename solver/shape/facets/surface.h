/* What a pn_facets holds, and the steps that build it.
 *
 * The facets form closed shells, which may touch, overlap or lie inside each other. A body's shell
 * faces outward and a cavity's inward, so the solid is where the winding number is positive, and
 * that is the union of the bodies. Facets inside the union stay, and are marked as buried. */
#ifndef PN_SHAPE_FACETS_SURFACE_H
#define PN_SHAPE_FACETS_SURFACE_H

#include "solver/shape/facets/facets.h"
#include "solver/shape/facets/octree.h"
#include "solver/shape/facets/tree.h"

/* The cosine of the sharpest bend within a smooth patch: 30 degrees, and a little for rounding. */
constexpr double PN_SMOOTH_COSINE = 0.8659;

enum {
    PN_MOST_FACETS = 1 << 28,
    PN_EXPOSED = -1,
    PN_BURIED = -2,
};

/* An exposed part of a facet that is partly buried. */
typedef struct pn_facet_piece {
    pn_triangle triangle;
    int32_t facet;
} pn_facet_piece;

struct pn_facets {
    const pn_input *input;
    int dimension;
    pn_list vertices; /* pn_vec; the input's nodes come first */
    pn_list entries;  /* pn_facet_entry */
    pn_vec_box box;
    double size;      /* the box's longest side */
    double rounding;  /* of arithmetic on the coordinates */
    double noise;     /* of the file's coordinates, had they been kept in single precision */
    double tolerance; /* facets that are this close touch */
    double volume;

    int32_t *patches;  /* by facet: the least facet of its smooth patch */
    float (*bends)[3]; /* by corner, 3 facet + i: the smooth normal less the facet's */
    pn_tree tree;
    pn_octree octree;

    /* nullptr where no shells meet. */
    float *gaps; /* by facet: a slit in front of it that is no wider than this is solid */
    double widest_gap;
    int32_t *exposure; /* by facet: PN_EXPOSED, PN_BURIED, or its first piece */
    pn_list pieces;    /* pn_facet_piece, in the order of their facets */
};

/* What is needed only while building. A step that returns PN_NO_MEMORY leaves no message. */
typedef struct pn_facets_work {
    pn_facets *facets;
    const pn_facets_options *options;
    bool *taken; /* by element or point */
    pn_notes *warnings;
    pn_error *error;
    int32_t *twins;  /* by half-edge, 3 facet + side: the one that runs against it */
    int32_t *shells; /* by facet */
    int32_t shell_count;
    bool was_rewound;   /* the file's facets did not agree on which side is out */
    bool *touched;      /* by facet: another comes within the tolerance; may be nullptr */
    bool checks_itself; /* contacts within a shell are looked for too */
    bool is_tangled;    /* a winding number other than 0 or 1 was seen */
} pn_facets_work;

static inline pn_facet_entry *pn_facets_entry(const pn_facets *facets, int64_t facet) {
    return (pn_facet_entry *)facets->entries.items + facet;
}

static inline pn_vec pn_facets_vertex(const pn_facets *facets, int64_t vertex) {
    return ((const pn_vec *)facets->vertices.items)[vertex];
}

static inline pn_triangle pn_facets_triangle(const pn_facets *facets, int64_t facet) {
    const int32_t *vertices = pn_facets_entry(facets, facet)->vertices;
    return (pn_triangle){{pn_facets_vertex(facets, vertices[0]),
                          pn_facets_vertex(facets, vertices[1]),
                          pn_facets_vertex(facets, vertices[2])},
                         facets->dimension};
}

/* Turns a triangle over. Its side i becomes side 2 - i. */
static inline void pn_facets_flip(pn_facets *facets, int64_t facet) {
    int32_t *vertices = pn_facets_entry(facets, facet)->vertices;
    int32_t second = vertices[1];
    vertices[1] = vertices[2];
    vertices[2] = second;
}

/* facets.c. A facet that repeats a vertex is dropped; a segment takes only `a` and `b`. */
void pn_facets_add(pn_facets *facets, int32_t a, int32_t b, int32_t c, int32_t origin,
                   bool is_reversed);
pn_vec pn_facets_place(const pn_facets_work *work, pn_vec point);

typedef struct pn_point_text {
    char text[96];
} pn_point_text;

/* A point for a message, in the file's own coordinates. */
pn_point_text pn_facets_point_text(const pn_facets_work *work, pn_vec point);

/* A side of an element that is part of the boundary. */
typedef struct pn_boundary_face {
    int32_t code;
    bool is_reversed;
} pn_boundary_face;

/* The steps, in their order. */
pn_status pn_facets_from_cells(pn_facets_work *work);
pn_status pn_facets_from_elements(pn_facets_work *work);
pn_status pn_facets_from_faces(pn_facets_work *work, const pn_list *faces, const int32_t *welded);
pn_status pn_facets_close(pn_facets_work *work);
pn_status pn_facets_nest(pn_facets_work *work);
pn_status pn_facets_smooth(pn_facets_work *work);
pn_status pn_facets_find_contacts(pn_facets_work *work);
pn_status pn_facets_build_octree(pn_facets_work *work);
pn_status pn_facets_expose(pn_facets_work *work);

/* weld.c. Sends each candidate vertex to the nearest earlier one that stays and is within the
 * tolerance, or to itself. Returns the farthest move, -1 if there is none, or NaN without memory.
 */
double pn_facets_weld(const pn_facets *facets, const bool *candidates, double tolerance,
                      int32_t *targets);

/* query.c. The winding number is right while the octree is being built, too. */
int pn_facets_winding(const pn_facets *facets, pn_vec point);

/* select.c */
pn_status pn_facets_take(pn_facets_work *work);
uint64_t pn_facets_face_key(const int32_t *corners, int count); /* the same in any order */

#endif
