/* What a problem's files hold, once shape/files has read them. A problem that names none needs no
 * attachments. They own their lists, and borrow the surfaces and the arrays. */
#ifndef PN_PROBLEM_ATTACHMENTS_H
#define PN_PROBLEM_ATTACHMENTS_H

#include "solver/formula/formula.h"

typedef struct pn_attachments {
    const struct pn_facets *domain;   /* nullptr unless it is a file */
    const struct pn_facets **regions; /* by region, likewise */
    uint8_t **picks; /* by condition: the marks of the facets that it picks, or nullptr */
    size_t pick_count;
    pn_lookup *arrays; /* all of the problem's, or none if one has a fault */
    size_t array_count;
    double slack; /* how far the rounding in the domain's file may have moved a face */
    double bytes; /* these two are what reading the files costs */
    double seconds;
    pn_notes warnings;
} pn_attachments;

void pn_attachments_clear(pn_attachments *attachments);

/* Adds the files' warnings to a run's. */
void pn_attachments_warn(const pn_attachments *attachments, pn_notes *warnings);

#endif
