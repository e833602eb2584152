/* What a format provides. A download is a row of pieces, each small enough to hold and each made on
 * its own, so export.c can stream any format and seek in it. */
#ifndef PN_EXPORT_SOURCE_H
#define PN_EXPORT_SOURCE_H

#include "api/export/export.h"
#include "api/export/selection.h"
#include "api/wire/buffer.h"
#include "api/wire/json.h"

typedef struct pn_source pn_source;

struct pn_source {
    /* Given to the format. */
    const char *folder;   /* only while it opens */
    pn_stored index;      /* a static job's one file, or the index of a series */
    bool may_grow;        /* the series has not ended */
    int64_t frame;        /* that the download shows, if it shows one */
    pn_stored frame_file; /* of that frame, in a series */
    char frame_header[24];
    cJSON *result;          /* nullptr until it is read */
    pn_selection selection; /* of a field; else what the query says of the nodes */
    pn_files *files;        /* these two are the request's, and last only while it opens */
    pn_assembled *system;
    /* Filled in by it. */
    pn_export_info info;
    char header_values[2][80]; /* room for those of `info` */
    int64_t pieces;
    /* Appends a piece, or marks the buffer as failed. */
    void (*make)(pn_source *source, int64_t piece, pn_buffer *out);
    /* Optional: a piece's size, without making it. */
    int64_t (*size)(const pn_source *source, int64_t piece);
    void *state;
    void (*free_state)(void *state);
};

/* The source starts zeroed, and is closed whether or not it opened. */
bool pn_source_open(pn_source *source, const pn_export_request *request, pn_failure *failure);
void pn_source_close(pn_source *source);

typedef bool pn_source_opener(pn_source *source, pn_failure *failure);

pn_source_opener pn_open_json, pn_open_npy, pn_open_bin, pn_open_csv, pn_open_png, pn_open_vti,
    pn_open_vtp, pn_open_matrix, pn_open_rhs, pn_open_unknowns, pn_open_convergence_csv,
    pn_open_convergence_svg, pn_open_history, pn_open_collection;

/* Gives the source zeroed state that it frees; nullptr, with a failure, if memory runs out. */
void *pn_source_allocate(pn_source *source, size_t size, void (*free_state)(void *),
                         pn_failure *failure);

/* Parses the stored result into `result`. Call it at most once. */
bool pn_source_read_result(pn_source *source, pn_failure *failure);

#endif
