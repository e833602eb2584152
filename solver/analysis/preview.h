/* A job's body as its grid holds it, with where the conditions act, and nothing solved. */
#ifndef PN_ANALYSIS_PREVIEW_H
#define PN_ANALYSIS_PREVIEW_H

#include "solver/meshfree/preview/tiles.h"

typedef struct pn_preview {
    pn_grid grid;
    bool is_coarsened; /* the job's own grid is too large to draw */
    pn_tiling tiling;  /* empty if a fault leaves no body */
    pn_notes faults;   /* that would end a run. Those of a coarsened grid count as warnings */
    pn_notes warnings;
} pn_preview;

/* The problem has passed pn_problem_check. The caller clears the preview whatever the outcome. */
pn_status pn_preview_build(pn_preview *preview, const pn_problem *problem, pn_error *error);
void pn_preview_clear(pn_preview *preview);

#endif
