/* A user's file, parsed: a surface, a mesh, a lattice of points or an array. docs/files.md says
 * what each format may hold. An input never changes, so any number of threads may read it. */
#ifndef PN_INPUT_INPUT_H
#define PN_INPUT_INPUT_H

#include "solver/base/error.h"
#include "solver/input/array.h"
#include "solver/input/mesh.h"

typedef enum pn_input_kind {
    PN_INPUT_SURFACE, /* triangles and quadrilaterals that should enclose a solid */
    PN_INPUT_MESH,    /* elements that fill a solid */
    PN_INPUT_POINTS,  /* cells of a lattice */
    PN_INPUT_ARRAY,
} pn_input_kind;

/* Cell (i, j, k) has its lowest corner at origin + i steps[0] + j steps[1] + k steps[2]. */
typedef struct pn_point_cells {
    double origin[3];
    double steps[3][3];
    pn_list keys; /* uint64_t for each point: i, j and k, in PN_CELL_BITS bits each, i lowest */
} pn_point_cells;

enum {
    PN_CELL_BITS = 21 /* an index leaves room for a neighbour on either side */
};

typedef struct pn_input {
    pn_input_kind kind;
    const char *format; /* "stl", "obj", "gmsh", "abaqus", "points", "npy", "png" or "tiff" */
    int dimension;      /* of a shape, 2 or 3 */
    pn_mesh mesh;       /* of points, only the sets, whose elements are the points */
    pn_point_cells cells;
    pn_array array;
    pn_notes warnings;
} pn_input;

/* Tells the format from the bytes, and keeps no pointer to them. A bad file is PN_INVALID, with a
 * message that names the line or byte but not the file. PN_NO_MEMORY also means that the content
 * exceeds `memory_limit` bytes; growing lists may reserve up to half as much again. */
pn_status pn_input_parse(const void *bytes, size_t size, size_t memory_limit, pn_input **input,
                         pn_error *error);
void pn_input_free(pn_input *input);

#endif
