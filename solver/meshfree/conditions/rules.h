/* The job's conditions, compiled: which of them acts at a point of a surface, and with what. */
#ifndef PN_MESHFREE_RULES_H
#define PN_MESHFREE_RULES_H

#include "solver/meshfree/conditions/couple.h"
#include "solver/problem/level.h"

enum {
    PN_NO_CONDITION = -1
};

typedef struct pn_rule {
    const pn_condition *condition;
    char path[32];
    pn_formula *where; /* nullptr if it holds everywhere */
    pn_formula *values[9];
    bool is_uniform;  /* the values do not depend on the position */
    bool is_timed;    /* they depend on the time */
    double area[3];   /* by component: the true area over which a total force is spread */
    pn_couple couple; /* over which a moment is spread */
    bool acts;        /* it has been the first to set a component somewhere */
    /* By pn_surface: whether a face there has met it, and then by component whether it has been the
     * first to set that, and which other condition last was. */
    bool selects[PN_SURFACE_COUNT];
    bool wins[PN_SURFACE_COUNT][3];
    int16_t loses_to[PN_SURFACE_COUNT][3];
} pn_rule;

typedef struct pn_rules {
    int dimension;
    int count;
    pn_rule *of;
    pn_scope scope; /* of the values, with the time at which they stand */
    const pn_level *level;
} pn_rules;

/* The values start at the time 0. */
pn_status pn_rules_init(pn_rules *rules, const pn_level *level, pn_error *error);
void pn_rules_clear(pn_rules *rules);
pn_status pn_rules_set_time(pn_rules *rules, double time, pn_error *error);

/* Once every face has been added to its couple: finds each moment's tractions. */
pn_status pn_rules_spread_moments(pn_rules *rules, pn_error *error);

bool pn_rule_sets(const pn_rule *rule, int component);

static inline bool pn_rule_holds(const pn_rule *rule) {
    return rule->condition->kind == PN_CONDITION_DISPLACEMENT;
}

/* For each component, the first condition that sets it there, or PN_NO_CONDITION. `surfaces` has a
 * bit for each pn_surface that the point lies on. */
pn_status pn_rules_match(pn_rules *rules, unsigned surfaces, const double point[3], int winners[3],
                         pn_error *error);

/* The same among the loads alone, for the components that have no condition in `held`. */
pn_status pn_rules_match_loads(pn_rules *rules, unsigned surfaces, const double point[3],
                               const int held[3], int winners[3], pn_error *error);

/* A force and a moment act together. For each component that one of them has won, this gives the
 * first of the other kind that sets it there too, or PN_NO_CONDITION. */
pn_status pn_rules_match_partners(pn_rules *rules, unsigned surfaces, const double point[3],
                                  const int winners[3], int partners[3], pn_error *error);

/* A component of the displacement, or of the load per area on a face with this outward normal. */
pn_status pn_rule_value(const pn_rule *rule, int component, const double point[3],
                        const double normal[3], double *value, pn_error *error);

#endif
