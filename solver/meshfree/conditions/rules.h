/* The job's conditions, compiled: which of them acts at a point of a surface, and with what. */
#ifndef PN_MESHFREE_RULES_H
#define PN_MESHFREE_RULES_H

#include "solver/problem/level.h"

enum {
    PN_NO_CONDITION = -1
};

typedef struct pn_rule {
    const pn_condition *condition;
    char path[32];
    pn_formula *where; /* NULL if it holds everywhere */
    pn_formula *values[9];
    bool is_uniform; /* the values do not depend on the position */
    bool is_timed;   /* they depend on the time */
    double area[3];  /* by component: the true area over which a total force is spread */
    bool selects;    /* a face has met it */
    bool acts;       /* and it has been the first to set a component there */
} pn_rule;

typedef struct pn_rules {
    int dimension;
    int count;
    pn_rule *of;
    pn_scope scope; /* of the values, with the time at which they stand */
} pn_rules;

/* The values start at the time 0. */
pn_status pn_rules_init(pn_rules *rules, const pn_level *level, pn_error *error);
void pn_rules_clear(pn_rules *rules);
pn_status pn_rules_set_time(pn_rules *rules, double time, pn_error *error);

bool pn_rule_sets(const pn_rule *rule, int component);

static inline bool pn_rule_holds(const pn_rule *rule) {
    return rule->condition->kind == PN_CONDITION_DISPLACEMENT;
}

/* For each component, the first condition that sets it there, or PN_NO_CONDITION. `surfaces` has a
 * bit for each pn_surface that the point lies on. */
pn_status pn_rules_match(pn_rules *rules, unsigned surfaces, const double point[3], int winners[3],
                         pn_error *error);

/* A component of the displacement, or of the load per area on a face with this outward normal. */
pn_status pn_rule_value(const pn_rule *rule, int component, const double point[3],
                        const double normal[3], double *value, pn_error *error);

#endif
