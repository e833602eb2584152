/* The reader of each format, and the helpers that have files of their own. */
#ifndef PN_INPUT_FORMATS_H
#define PN_INPUT_FORMATS_H

#include "solver/input/parser.h"

void pn_read_text_stl(pn_parser *parser);
void pn_read_binary_stl(pn_parser *parser);
void pn_read_obj(pn_parser *parser);
void pn_read_gmsh(pn_parser *parser);
void pn_read_abaqus(pn_parser *parser);
void pn_read_points(pn_parser *parser);
void pn_read_npy(pn_parser *parser);
void pn_read_png(pn_parser *parser);
void pn_read_tiff(pn_parser *parser);

/* Binary STL has no signature. It is certain if its counts give its length, and likely if its first
 * facet looks like one. */
bool pn_is_certainly_binary_stl(pn_span file);
bool pn_is_likely_binary_stl(pn_span file);

/* Whether a list of points may begin with this line. */
bool pn_begins_points(pn_span line);

/* Refuses a file of a known format that is not read here, with the way to convert it. */
bool pn_refuse_foreign(pn_parser *parser);

/* Adds the triangles of a polygon of nodes, which need not be convex. */
void pn_add_polygon(pn_parser *parser, const int32_t *nodes, int32_t count);

/* Finds the lattice whose cells the points are. `volumes` is nullptr if the file has none. */
void pn_fit_lattice(pn_parser *parser, const pn_vec *points, const double *volumes, int64_t count);

/* Finds the range of the input's array. */
void pn_finish_array(pn_parser *parser);

/* Makes room for pictures with their channels side by side, and the bottom row first. */
void pn_begin_pictures(pn_parser *parser, const int64_t shape[3], int channels,
                       pn_sample_type type);

/* Leaves one value for each pixel. Its first `colours` channels, 1 or 3, are its colour. */
void pn_finish_pictures(pn_parser *parser, int channels, int colours);

#endif
