/* Abaqus and CalculiX input decks.
 *
 * The deck is first cut into blocks: a keyword line with its data. Each instance then reads its
 * part's blocks and its own, in a scope that has its own labels and prefixes its name to its sets.
 * The blocks outside every part and instance come last, as a scope with no name. Within a scope
 * nodes are read first, then elements, sets and surfaces, so their order in the file is free. */
#ifndef PN_INPUT_ABAQUS_DECK_H
#define PN_INPUT_ABAQUS_DECK_H

#include "solver/input/formats.h"

typedef enum pn_deck_keyword {
    PN_DECK_SYSTEM,
    PN_DECK_NODE,
    PN_DECK_ELEMENT,
    PN_DECK_ELSET,
    PN_DECK_NSET,
    PN_DECK_SURFACE,
    PN_DECK_PART,
    PN_DECK_INSTANCE,
    PN_DECK_ASSEMBLY,
    PN_DECK_END_PART,
    PN_DECK_END_INSTANCE,
    PN_DECK_END_ASSEMBLY,
    PN_DECK_OTHER,
} pn_deck_keyword;

typedef struct pn_deck_block {
    pn_deck_keyword keyword;
    pn_span parameters, data;
    int64_t end; /* of a part or an instance: the block that closes it */
} pn_deck_block;

/* x becomes origin + x[0] axes[0] + x[1] axes[1] + x[2] axes[2]. */
typedef struct pn_deck_frame {
    pn_vec origin, axes[3];
} pn_deck_frame;

/* Its arrays are indexed by PN_MEMBER_ELEMENT and PN_MEMBER_NODE. */
typedef struct pn_deck_scope {
    pn_set_name name;
    int64_t first[2], end[2]; /* its elements and nodes in the mesh */
    int64_t first_set, end_set;
} pn_deck_scope;

typedef struct pn_deck {
    pn_parser *parser;
    pn_list blocks;     /* pn_deck_block */
    pn_list scopes;     /* pn_deck_scope; the last is being read */
    pn_hash indices[2]; /* of elements and nodes, by pn_deck_key */
    pn_list labels[2];  /* int64_t, for each element and node */
    pn_deck_frame system, placement;
    int64_t undefined_members;
} pn_deck;

enum {
    PN_DECK_LABEL_BITS = 40,
    PN_DECK_LEFT_OUT = PN_MESH_MOST_ITEMS, /* the index of an element whose type is not read */
};

static inline uint64_t pn_deck_key(int64_t scope, int64_t label) {
    return (uint64_t)scope << PN_DECK_LABEL_BITS ^ (uint64_t)label;
}

/* blocks.c */
void pn_deck_cut(pn_deck *deck);
bool pn_deck_parameter(const pn_deck_block *block, const char *name, pn_span *value);
pn_set_name pn_deck_name(pn_span text); /* without quotes */

/* Takes the next line that is not a comment off `data`, and makes it the parser's place. */
bool pn_deck_line(pn_deck *deck, pn_span *data, pn_span *line);

/* nodes.c */
pn_deck_frame pn_deck_unmoved(void);
void pn_deck_read_placement(pn_deck *deck, const pn_deck_block *instance);
void pn_deck_read_system(pn_deck *deck, const pn_deck_block *block);
void pn_deck_read_nodes(pn_deck *deck, const pn_deck_block *block);
int64_t pn_deck_label(pn_deck *deck, pn_span field, const char *what);

/* elements.c */
void pn_deck_read_elements(pn_deck *deck, const pn_deck_block *block);

/* sets.c */
void pn_deck_read_set(pn_deck *deck, const pn_deck_block *block);
void pn_deck_read_surface(pn_deck *deck, const pn_deck_block *block);

/* The set that a parameter names in the present scope, or -1 if it is absent. */
int32_t pn_deck_set_of(pn_deck *deck, const pn_deck_block *block, const char *parameter);

/* Makes a set of each instance, and lets the instances' sets go by their bare names too. */
void pn_deck_add_short_names(pn_deck *deck);

#endif
