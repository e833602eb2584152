#include "solver/meshfree/conditions/rules.h"

#include <stdio.h>
#include <stdlib.h>

#include "solver/base/memory.h"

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
    return PN_OK;
}

pn_status pn_rules_init(pn_rules *rules, const pn_level *level, pn_error *error) {
    const pn_problem *problem = level->problem;
    *rules = (pn_rules){.dimension = level->grid.dimension, .scope = level->scope};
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

pn_status pn_rules_set_time(pn_rules *rules, double time, pn_error *error) {
    rules->scope.time = time;
    pn_status status = PN_OK;
    for (int i = 0; status == PN_OK && i < rules->count; i++) {
        if (rules->of[i].is_timed) {
            status = compile_values(&rules->of[i], &rules->scope, error);
        }
    }
    return status;
}

void pn_rules_clear(pn_rules *rules) {
    for (int i = 0; i < rules->count; i++) {
        pn_formula_free(rules->of[i].where);
        for (size_t v = 0; v < PN_COUNT(rules->of[i].values); v++) {
            pn_formula_free(rules->of[i].values[v]);
        }
    }
    free(rules->of);
    *rules = (pn_rules){0};
}

bool pn_rule_sets(const pn_rule *rule, int component) {
    pn_condition_kind kind = rule->condition->kind;
    return kind == PN_CONDITION_PRESSURE || kind == PN_CONDITION_STRESS || rule->values[component];
}

pn_status pn_rules_match(pn_rules *rules, unsigned surfaces, const double point[3], int winners[3],
                         pn_error *error) {
    winners[0] = winners[1] = winners[2] = PN_NO_CONDITION;
    for (int i = 0; i < rules->count; i++) {
        pn_rule *rule = &rules->of[i];
        double holds = (rule->condition->surfaces & surfaces) != 0;
        if (holds != 0 && rule->where && pn_formula_evaluate(rule->where, point, &holds, error)) {
            return error->status;
        }
        for (int c = 0; holds != 0 && c < rules->dimension; c++) {
            rule->selects = true;
            if (winners[c] == PN_NO_CONDITION && pn_rule_sets(rule, c)) {
                winners[c] = i;
                rule->acts = true;
            }
        }
    }
    return PN_OK;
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
