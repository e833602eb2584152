/* Gmsh's MSH 2.2 and 4.1, as text and in binary. The same code reads both encodings. */
#ifndef PN_INPUT_GMSH_MSH_H
#define PN_INPUT_GMSH_MSH_H

#include "solver/input/formats.h"

typedef struct pn_msh {
    pn_parser *parser;
    int version; /* 2 or 4 */
    bool is_binary, is_swapped;
    size_t count_bytes;  /* of the size_t that wrote the file */
    pn_hash nodes;       /* by tag */
    pn_hash groups;      /* sets, by dimension and physical tag */
    pn_hash entities;    /* by dimension and tag: where its sets begin in `entity_sets` */
    pn_list entity_sets; /* int32_t; -1 ends an entity's sets */
} pn_msh;

/* The format's int, size_t and double. Each is 0 on failure. */
int64_t pn_msh_int(pn_msh *file, const char *what);
int64_t pn_msh_size(pn_msh *file, const char *what);
double pn_msh_real(pn_msh *file, const char *what);

static inline uint64_t pn_msh_key(int64_t dimension, int64_t tag) {
    return (uint64_t)tag << 2 | ((uint64_t)dimension & 3);
}

/* The set of a physical group. One with no name goes by its number. */
int32_t pn_msh_group(pn_msh *file, int64_t dimension, int64_t tag);

/* Each reads a section's content. */
void pn_msh_read_nodes(pn_msh *file, bool is_parametric);
void pn_msh_read_elements(pn_msh *file);

#endif
