/* The part of a field that a query asks for, and reading it in a format's own order. */
#ifndef PN_EXPORT_SELECTION_H
#define PN_EXPORT_SELECTION_H

#include "api/export/export.h"
#include "api/result/stored.h"

/* The arguments that a format takes. */
enum {
    PN_TAKES_STRIDE = 1,
    PN_TAKES_PART = 2,  /* slice and component */
    PN_TAKES_RANGE = 4, /* min and max */
    PN_TAKES_FRAME = 8,
};

enum {
    PN_ALL_COMPONENTS = -1,
    PN_MAGNITUDE = -2,
};

enum {
    PN_PIECE_NODES = 4096
};

/* Fields are derived ten times faster along the grid's rows than across them. So for a format in
 * which x runs fastest, the nodes [first, end) are derived that way at once, and kept in its order.
 */
typedef struct pn_band {
    double *values;
    pn_field field;
    int64_t first;
    int64_t end;
} pn_band;

typedef struct pn_selection {
    pn_stored *stored;
    pn_field field;
    int component; /* an index, or one of the two names above */
    int64_t stride;
    int slice_axis; /* -1 for none */
    int64_t slice_index;
    double range[2]; /* NaN where none was given */
    /* The selected nodes are numbered with the last of these axes running fastest. */
    int rank;
    int axes[3];
    int64_t counts[3];
    pn_band band;
    int64_t nodes_since_release;
} pn_selection;

/* -1 if the text is anything else. */
int64_t pn_whole_number(const char *text);

/* The value of an argument of the query, or nullptr. */
const char *pn_request_argument(const pn_export_request *request, const char *name);

/* Reads the query, whose `frame` the caller has chosen already. The nodes come in C order. */
bool pn_selection_init(pn_selection *selection, pn_stored *stored, pn_field field,
                       const pn_export_request *request, unsigned takes, pn_failure *failure);
void pn_selection_clear(pn_selection *selection);

/* Sets the axes anew, from the stride and the slice, before anything is read. */
void pn_selection_arrange(pn_selection *selection, bool x_fastest);

int64_t pn_selection_nodes(const pn_selection *selection);
int pn_selection_components(const pn_selection *selection);

/* The nodes in pieces of PN_PIECE_NODES: how many pieces there are, and the nodes in one. */
int64_t pn_selection_pieces(const pn_selection *selection);
int64_t pn_selection_piece_nodes(const pn_selection *selection, int64_t piece);

/* The grid index of a selected node. */
void pn_selection_index(const pn_selection *selection, int64_t node, int64_t index[3]);

/* Writes pn_selection_components numbers for each of these selected nodes. They are zeros if the
 * file has been lost, which pn_mapping_is_whole tells. */
void pn_selection_read(pn_selection *selection, int64_t first, int64_t count, double *values);

#endif
