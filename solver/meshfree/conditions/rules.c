#include "solver/meshfree/conditions/rules.h"

#include <stdio.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/shape/shape.h"

static pn_status compile_values(pn_rule *rule, const pn_scope *scope, pn_error *error) {
    rule->is_uniform = true;
    for (size_t v = 0; v < PN_COUNT(rule->values); v++) {
        const pn_expression *expression = &rule->condition->values[v];
        if (!expression->text) {
            continue;
        }
        pn_formula_free(rule->values[v]);
        pn_status status = pn_formula_compile(expression, scope, &rule->values[v], error);
        if (status != PN_OK) {
            return status;
        }
        rule->is_uniform &= pn_formula_is_constant(rule->values[v]);
        rule->is_timed |= pn_formula_is_timed(rule->values[v]);
    }
    rule->is_uniform &= rule->condition->kind != PN_CONDITION_MOMENT;
    return PN_OK;
}

pn_status pn_rules_init(pn_rules *rules, const pn_level *level, pn_error *error) {
    const pn_problem *problem = level->problem;
    *rules = (pn_rules){.dimension = level->grid.dimension, .scope = level->scope, .level = level};
    rules->scope.has_time = problem->dynamics.is_given;
    rules->of = pn_allocate((int64_t)problem->condition_count, sizeof *rules->of);
    if (!rules->of) {
        return pn_fail_memory(error, "the conditions");
    }
    rules->count = (int)problem->condition_count;
    pn_status status = PN_OK;
    for (int i = 0; status == PN_OK && i < rules->count; i++) {
        pn_rule *rule = &rules->of[i];
        rule->condition = &problem->conditions[i];
        snprintf(rule->path, sizeof rule->path, "/boundary/%d", i);
        status = compile_values(rule, &rules->scope, error);
        if (status == PN_OK && rule->condition->where.text) {
            status =
                pn_formula_compile(&rule->condition->where, &level->scope, &rule->where, error);
        }
    }
    return status;
}

static pn_status spread_moment(pn_rule *rule, int dimension, pn_error *error) {
    double moment[3] = {};
    for (int axis = dimension == 2 ? 2 : 0; axis < 3; axis++) {
        const pn_formula *value = rule->values[dimension == 2 ? PN_PLANAR_MOMENT : axis];
        if (value && pn_formula_evaluate(value, (double[3]){}, &moment[axis], error) != PN_OK) {
            return PN_INVALID;
        }
    }
    if (!rule->acts || pn_couple_carry(&rule->couple, moment)) {
        return PN_OK;
    }
    return pn_fail(
        error, PN_INVALID, rule->path,
        "its faces cannot carry this moment: they are too few, or earlier conditions have "
        "taken the components that it needs");
}

pn_status pn_rules_spread_moments(pn_rules *rules, pn_error *error) {
    pn_status status = PN_OK;
    for (int i = 0; status == PN_OK && i < rules->count; i++) {
        if (rules->of[i].condition->kind == PN_CONDITION_MOMENT) {
            status = spread_moment(&rules->of[i], rules->dimension, error);
        }
    }
    return status;
}

pn_status pn_rules_set_time(pn_rules *rules, double time, pn_error *error) {
    rules->scope.time = time;
    pn_status status = PN_OK;
    for (int i = 0; status == PN_OK && i < rules->count; i++) {
        if (rules->of[i].is_timed) {
            status = compile_values(&rules->of[i], &rules->scope, error);
        }
    }
    return status == PN_OK ? pn_rules_spread_moments(rules, error) : status;
}

void pn_rules_clear(pn_rules *rules) {
    for (int i = 0; i < rules->count; i++) {
        pn_formula_free(rules->of[i].where);
        for (size_t v = 0; v < PN_COUNT(rules->of[i].values); v++) {
            pn_formula_free(rules->of[i].values[v]);
        }
    }
    free(rules->of);
    *rules = (pn_rules){};
}

bool pn_rule_sets(const pn_rule *rule, int component) {
    pn_condition_kind kind = rule->condition->kind;
    return kind == PN_CONDITION_PRESSURE || kind == PN_CONDITION_STRESS ||
           kind == PN_CONDITION_MOMENT || rule->values[component];
}

static void claim(pn_rules *rules, int condition, int surface, int winners[3]) {
    pn_rule *rule = &rules->of[condition];
    rule->selects[surface] = true;
    for (int c = 0; c < rules->dimension; c++) {
        if (winners[c] != PN_NO_CONDITION) {
            rule->loses_to[surface][c] = (int16_t)winners[c];
        } else if (pn_rule_sets(rule, c)) {
            winners[c] = condition;
            rule->wins[surface][c] = true;
            rule->acts = true;
        }
    }
}

static pn_status selects(const pn_rules *rules, int condition, unsigned surfaces,
                         const double point[3], bool *holds, pn_error *error) {
    const pn_rule *rule = &rules->of[condition];
    double value =
        (rule->condition->surfaces & surfaces) != 0 &&
        (!rule->condition->pick.is_given || pn_shape_picks(rules->level, (size_t)condition, point));
    pn_status status =
        value != 0 && rule->where ? pn_formula_evaluate(rule->where, point, &value, error) : PN_OK;
    *holds = status == PN_OK && value != 0;
    return status;
}

static pn_status claim_in_turn(pn_rules *rules, bool loads_only, unsigned surfaces,
                               const double point[3], int winners[3], pn_error *error) {
    pn_status status = PN_OK;
    for (int i = 0; status == PN_OK && i < rules->count; i++) {
        bool holds = false;
        if (!loads_only || !pn_rule_holds(&rules->of[i])) {
            status = selects(rules, i, surfaces, point, &holds, error);
        }
        if (holds) {
            claim(rules, i, __builtin_ctz(rules->of[i].condition->surfaces & surfaces), winners);
        }
    }
    return status;
}

pn_status pn_rules_match(pn_rules *rules, unsigned surfaces, const double point[3], int winners[3],
                         pn_error *error) {
    winners[0] = winners[1] = winners[2] = PN_NO_CONDITION;
    return claim_in_turn(rules, false, surfaces, point, winners, error);
}

pn_status pn_rules_match_loads(pn_rules *rules, unsigned surfaces, const double point[3],
                               const int held[3], int winners[3], pn_error *error) {
    for (int c = 0; c < 3; c++) {
        winners[c] = held[c];
    }
    pn_status status = claim_in_turn(rules, true, surfaces, point, winners, error);
    for (int c = 0; c < 3; c++) {
        winners[c] = held[c] == PN_NO_CONDITION ? winners[c] : PN_NO_CONDITION;
    }
    return status;
}

static bool are_partners(const pn_rule *a, const pn_rule *b) {
    unsigned kinds = 1U << a->condition->kind | 1U << b->condition->kind;
    return kinds == (1U << PN_CONDITION_FORCE | 1U << PN_CONDITION_MOMENT);
}

pn_status pn_rules_match_partners(pn_rules *rules, unsigned surfaces, const double point[3],
                                  const int winners[3], int partners[3], pn_error *error) {
    pn_status status = PN_OK;
    for (int c = 0; c < 3; c++) {
        partners[c] = PN_NO_CONDITION;
        for (int i = winners[c] + 1; i > 0 && i < rules->count && partners[c] == PN_NO_CONDITION;
             i++) {
            pn_rule *rule = &rules->of[i];
            bool holds = false;
            if (status == PN_OK && are_partners(&rules->of[winners[c]], rule) &&
                pn_rule_sets(rule, c)) {
                status = selects(rules, i, surfaces, point, &holds, error);
            }
            if (holds) {
                partners[c] = i;
                rule->wins[__builtin_ctz(rule->condition->surfaces & surfaces)][c] = true;
                rule->acts = true;
            }
        }
    }
    return status;
}

pn_status pn_rule_value(const pn_rule *rule, int component, const double point[3],
                        const double normal[3], double *value, pn_error *error) {
    pn_status status = PN_OK;
    *value = 0;
    switch (rule->condition->kind) {
    case PN_CONDITION_PRESSURE:
        status = pn_formula_evaluate(rule->values[0], point, value, error);
        *value *= -normal[component];
        return status;
    case PN_CONDITION_MOMENT:
        *value = pn_couple_traction(&rule->couple, point, component);
        return PN_OK;
    case PN_CONDITION_STRESS:
        for (int axis = 0; status == PN_OK && axis < 3; axis++) {
            pn_formula *entry = rule->values[3 * component + axis];
            double stress = 0;
            if (entry && normal[axis] != 0) {
                status = pn_formula_evaluate(entry, point, &stress, error);
            }
            *value += stress * normal[axis];
        }
        return status;
    default:
        status = pn_formula_evaluate(rule->values[component], point, value, error);
        *value /= rule->area[component] > 0 ? rule->area[component] : 1;
        return status;
    }
}
