#include "solver/meshfree/conditions/rules.h"

#include <stdio.h>
#include <stdlib.h>

#include "solver/base/memory.h"

static pn_status compile(const pn_expression *expression, const pn_level *level,
                         pn_formula **formula, pn_error *error) {
    return expression->text ? pn_formula_compile(expression, &level->scope, formula, error) : PN_OK;
}

pn_status pn_rules_init(pn_rules *rules, const pn_level *level, pn_error *error) {
    const pn_problem *problem = level->problem;
    *rules = (pn_rules){.dimension = level->grid.dimension};
    rules->of = pn_allocate((int64_t)problem->condition_count, sizeof *rules->of);
    if (!rules->of) {
        return pn_fail_memory(error, "the conditions");
    }
    rules->count = (int)problem->condition_count;
    pn_status status = PN_OK;
    for (int i = 0; !status && i < rules->count; i++) {
        pn_rule *rule = &rules->of[i];
        rule->condition = &problem->conditions[i];
        rules->surfaces |= rule->condition->surfaces;
        snprintf(rule->path, sizeof rule->path, "/boundary/%d", i);
        status = compile(&rule->condition->where, level, &rule->where, error);
        for (size_t v = 0; !status && v < PN_COUNT(rule->values); v++) {
            status = compile(&rule->condition->values[v], level, &rule->values[v], error);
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
        for (int axis = 0; !status && axis < 3; axis++) {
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
