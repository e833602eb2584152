/* Bytecode for a machine with registers: first the variables, then the constants, then the
 * intermediate values. The registers lie on the caller's stack, so a program never changes. */
#ifndef PN_FORMULA_PROGRAM_H
#define PN_FORMULA_PROGRAM_H

#include "solver/formula/graph.h"

enum {
    /* Enough for the longest formula, since each register takes two bytes of text or more. */
    PN_MOST_REGISTERS = 8192
};

typedef struct pn_instruction {
    pn_operation operation;
    uint16_t operands[PN_OPERAND_COUNT];
    uint16_t result;
    int skipped; /* of a skip: the instructions in its branch */
    pn_unary_function *function;
    const pn_lookup *array;
} pn_instruction;

typedef struct pn_program {
    pn_instruction *instructions;
    int instruction_count;
    double *constants;
    int constant_count;
    int register_count;
    int result;
    bool reads[PN_VARIABLE_COUNT];
} pn_program;

/* Leaves out the terms that the result does not need. False if memory ran out; the program must be
 * cleared either way. */
bool pn_program_init(pn_program *program, const pn_graph *graph);
void pn_program_clear(pn_program *program);

#endif
