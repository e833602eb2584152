/* Where the files that a job names are found. Every source also has those of the examples, which go
 * by PN_EXAMPLE_PREFIX and their name. */
#ifndef PN_JOB_SOURCES_H
#define PN_JOB_SOURCES_H

#include "solver/shape/files/files.h"

#define PN_EXAMPLE_PREFIX "example:"

bool pn_names_example_file(const char *name);

/* The first has nothing but the examples' files. The second adds those of pn_find_by_path. */
pn_file_finder pn_find_example_file;
pn_file_finder pn_find_local_file;

#endif
