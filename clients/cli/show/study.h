/* The figures of a study, level by level, for people. */
#ifndef PN_CLI_SHOW_STUDY_H
#define PN_CLI_SHOW_STUDY_H

#include <cJSON.h>

/* Prints nothing if `study` is nullptr, or has no figures yet. */
void pn_show_study_figures(const cJSON *study);

#endif
