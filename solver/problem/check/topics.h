/* The parts of pn_problem_check, in the order in which it runs them. */
#ifndef PN_PROBLEM_TOPICS_H
#define PN_PROBLEM_TOPICS_H

#include "solver/problem/check/faults.h"
#include "solver/problem/keys/key.h"
#include "solver/problem/level.h"

typedef struct pn_checker {
    const pn_problem *problem;
    pn_notes *faults;
    /* The coarsest level. While that is unknown, a stand-in that gives formulas their names. */
    pn_level level;
    bool has_level;
} pn_checker;

/* These need no level. */
void pn_check_grid(const pn_checker *checker);
void pn_check_keys(const pn_checker *checker);
void pn_check_materials(const pn_checker *checker);
void pn_check_parameters(const pn_checker *checker);

/* Sets the level. */
void pn_check_horizon(pn_checker *checker);

void pn_check_kernel(const pn_checker *checker);
void pn_check_fields(pn_checker *checker);
void pn_check_analyses(const pn_checker *checker);
void pn_check_surfaces(const pn_checker *checker);
void pn_check_probes(const pn_checker *checker);

/* Adds the fault that a required key is absent. */
void pn_fault_missing(pn_notes *faults, const char *path, const pn_key *key);

bool pn_grid_is_sound(const pn_checker *checker);

/* The levels that are solved; 1 while that is unknown. */
int pn_checker_levels(const pn_checker *checker);

/* The formula, for pn_formula_free; nullptr if it has a fault, or if its names are unknown. */
pn_formula *pn_check_compile(const pn_checker *checker, const pn_expression *expression,
                             const pn_scope *scope);

/* Checks a load or a prescribed value, if it is given. In dynamics it may depend on the time. True
 * if it depends on the position. */
bool pn_check_load(const pn_checker *checker, const pn_expression *expression);

/* Checks that a point lies in the closed box, if the box is known. */
void pn_check_in_box(const pn_checker *checker, const double point[3], const char *path);

#endif
