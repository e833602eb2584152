/* The `result` of a job document. */
#ifndef PN_RESULT_DOCUMENT_H
#define PN_RESULT_DOCUMENT_H

#include "api/wire/json.h"
#include "solver/analysis/study.h"

/* How much of a result can be downloaded. */
typedef enum pn_downloads {
    PN_DOWNLOADS_NONE,
    PN_DOWNLOADS_STUDY, /* the table and the plot of the finished levels */
    PN_DOWNLOADS_ALL,
} pn_downloads;

/* The result of a study with at least one level, for free(); NULL if memory runs out. */
char *pn_result_json(const pn_problem *problem, const pn_study *study, pn_downloads downloads,
                     double seconds);

/* `result.study.levels` without the probes, for free(). */
char *pn_levels_json(const pn_study *study);

/* {"cells", "min", "max"} */
cJSON *pn_grid_to_json(const pn_grid *grid);

/* A scalar's one component is "value". */
const char *pn_component_name(pn_field field, int component);

#endif
