#include "solver/formula/program.h"

#include <stdlib.h>

#include "solver/base/memory.h"

/* What becomes of a term. */
typedef struct placement {
    int last_use;  /* the last term that reads it; 0 if none does */
    int remaining; /* the instructions from this term to the end */
    int location;  /* its register */
} placement;

typedef struct assembler {
    const pn_graph *graph;
    pn_program *program;
    placement *places; /* one more than there are terms */
    int *free_registers;
    int free_count;
} assembler;

static bool is_skip(const pn_term *term) {
    return term->operation == PN_OP_SKIP_UNLESS || term->operation == PN_OP_SKIP_IF;
}

static int branch_length(const assembler *work, int skip) {
    return work->places[skip + 1].remaining - work->places[work->graph->terms[skip].end].remaining;
}

/* Needs the placements of the later terms. */
static bool is_instruction(const assembler *work, int i) {
    const pn_term *term = &work->graph->terms[i];
    if (is_skip(term)) {
        return branch_length(work, i) > 0 && !pn_graph_is_constant(work->graph, term->operands[0]);
    }
    return term->operation != PN_OP_CONSTANT && work->places[i].last_use > 0;
}

static void find_uses(assembler *work) {
    const pn_graph *graph = work->graph;
    pn_program *program = work->program;
    placement *places = work->places;
    places[graph->result].last_use = graph->count;
    for (int i = graph->count - 1; i >= PN_VARIABLE_COUNT; i--) {
        if (is_instruction(work, i)) {
            program->instruction_count++;
            for (int k = 0; k < PN_OPERAND_COUNT; k++) {
                placement *operand = &places[graph->terms[i].operands[k]];
                operand->last_use = operand->last_use ? operand->last_use : i;
            }
        }
        places[i].remaining = program->instruction_count;
        program->constant_count += pn_graph_is_constant(graph, i) && places[i].last_use > 0;
    }
}

static void place_inputs(assembler *work) {
    pn_program *program = work->program;
    for (int i = 0; i < work->graph->count; i++) {
        placement *place = &work->places[i];
        if (i < PN_VARIABLE_COUNT) {
            program->reads[i] = place->last_use > 0;
            place->location = program->register_count++;
        } else if (pn_graph_is_constant(work->graph, i) && place->last_use > 0) {
            place->location = program->register_count++;
            program->constants[place->location - PN_VARIABLE_COUNT] = work->graph->terms[i].value;
        }
    }
}

/* The result may take the register of an operand that is read for the last time. */
static pn_instruction assemble(assembler *work, int i) {
    const pn_term *term = &work->graph->terms[i];
    pn_program *program = work->program;
    pn_instruction instruction = {term->operation, .function = term->function,
                                  .array = term->array};
    for (int k = 0; k < PN_OPERAND_COUNT; k++) {
        placement *operand = &work->places[term->operands[k]];
        instruction.operands[k] = (uint16_t)operand->location;
        bool is_input = operand->location < PN_VARIABLE_COUNT + program->constant_count;
        if (operand->last_use == i && !is_input) {
            work->free_registers[work->free_count++] = operand->location;
            operand->last_use = 0;
        }
    }
    if (is_skip(term)) {
        instruction.skipped = branch_length(work, i);
        return instruction;
    }
    work->places[i].location =
        work->free_count > 0 ? work->free_registers[--work->free_count] : program->register_count++;
    instruction.result = (uint16_t)work->places[i].location;
    return instruction;
}

static bool assemble_all(assembler *work) {
    pn_program *program = work->program;
    find_uses(work);
    program->instructions = pn_allocate(program->instruction_count, sizeof *program->instructions);
    program->constants = pn_allocate(program->constant_count, sizeof *program->constants);
    if (!program->instructions || !program->constants) {
        return false;
    }
    place_inputs(work);
    pn_instruction *next = program->instructions;
    for (int i = PN_VARIABLE_COUNT; i < work->graph->count; i++) {
        if (is_instruction(work, i)) {
            *next++ = assemble(work, i);
        }
    }
    program->result = work->places[work->graph->result].location;
    return true;
}

bool pn_program_init(pn_program *program, const pn_graph *graph) {
    *program = (pn_program){};
    assembler work = {graph, program, pn_allocate(graph->count + 1, sizeof(placement)),
                      pn_allocate(graph->count, sizeof(int))};
    bool done = work.places && work.free_registers && assemble_all(&work);
    free(work.places);
    free(work.free_registers);
    return done;
}

void pn_program_clear(pn_program *program) {
    free(program->instructions);
    free(program->constants);
    *program = (pn_program){};
}
