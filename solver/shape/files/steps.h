/* The steps of pn_files_attach, in their order. */
#ifndef PN_SHAPE_FILES_STEPS_H
#define PN_SHAPE_FILES_STEPS_H

#include "solver/base/spelling.h"
#include "solver/problem/check/faults.h"
#include "solver/shape/files/attach.h"

/* A box under this share of another's size seems to have other units. */
constexpr double PN_SMALLEST_BOX = 0.01;

typedef struct pn_attaching {
    pn_files *files;
    pn_problem *problem;
    pn_notes *faults;
} pn_attaching;

void pn_attach_domain(const pn_attaching *work);
void pn_attach_grid(const pn_attaching *work);
void pn_attach_regions(const pn_attaching *work);
void pn_attach_picks(const pn_attaching *work);
void pn_attach_arrays(const pn_attaching *work);

/* The file that the object at `path` names, whose warnings go to the problem. nullptr if the object
 * has a fault, or gets one by this. */
pn_file *pn_attach_file(const pn_attaching *work, const char *name, const char *path);

/* Adds the error as a fault of the object's key. */
void pn_attach_fault(const pn_attaching *work, const char *path, const char *key,
                     const pn_error *error);

/* Adds a file's warnings to the problem's. */
void pn_attach_warnings(const pn_attaching *work, const pn_notes *warnings, const char *path);

/* Whether the grid's box is known. */
bool pn_attach_has_box(const pn_attaching *work);

/* Refuses `what`, such as "the part", if it lies wholly outside the grid's box. */
bool pn_attach_meets_box(const pn_attaching *work, const char *what, const double low[3],
                         const double high[3], const char *path);

/* Warns if `what` is so much larger or smaller than the grid's box that its units seem to differ.
 */
void pn_attach_compare_size(const pn_attaching *work, const char *what, const double low[3],
                            const double high[3], const char *path);

/* A box for a message, as "from (0, 0) to (1, 2)". */
pn_phrase pn_box_text(int dimension, const double low[3], const double high[3]);

#endif
