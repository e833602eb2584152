/* For many points, a register holds a block of them, and an instruction is a loop over the block.
 * A branch is skipped if no point of the block takes it. Otherwise all points run it, and the
 * selection drops the values that are not wanted, finite or not. */
#include "solver/formula/machine.h"

#include "solver/base/team.h"

enum {
    FEW_REGISTERS = 128,
    VECTOR_WIDTH = 4,
    WIDEST_BLOCK = 128 /* keeps a common formula's registers in the first-level cache */
};

#define RUN_AT_POINT(name, value)                                                            \
    case PN_OP_##name:                                                                       \
        registers[next->result] = pn_operate(PN_OP_##name, next->function, registers[in[0]], \
                                             registers[in[1]], registers[in[2]]);            \
        break;

static double run_at_point(const pn_program *program, const double point[3], const double site[3],
                           double *registers) {
    for (int axis = 0; axis < PN_VARIABLE_COUNT; axis++) {
        registers[axis] = point[axis];
    }
    memcpy(registers + PN_VARIABLE_COUNT, program->constants,
           (size_t)program->constant_count * sizeof *registers);
    const pn_instruction *end = program->instructions + program->instruction_count;
    for (const pn_instruction *next = program->instructions; next < end; next++) {
        const uint16_t *in = next->operands;
        switch (next->operation) {
            PN_VECTOR_OPERATIONS(RUN_AT_POINT)
            PN_LIBRARY_OPERATIONS(RUN_AT_POINT)
        case PN_OP_LOOKUP: {
            const double *at = next->array->at_nodes ? point : site;
            registers[next->result] = pn_lookup_value(next->array, at[in[0]], at[in[1]], at[in[2]]);
            break;
        }
        default:
            if ((registers[in[0]] != 0) == (next->operation == PN_OP_SKIP_IF)) {
                next += next->skipped;
            }
        }
    }
    return registers[program->result];
}

/* Apart, so that a common formula does not pay for probing the pages of a large stack frame. */
[[gnu::noinline]] static double
run_with_all_registers(const pn_program *program, const double point[3], const double site[3]) {
    double registers[PN_MOST_REGISTERS];
    return run_at_point(program, point, site, registers);
}

double pn_machine_value(const pn_program *program, const double point[3], const double site[3]) {
    if (program->register_count > FEW_REGISTERS) {
        return run_with_all_registers(program, point, site);
    }
    double registers[FEW_REGISTERS];
    return run_at_point(program, point, site, registers);
}

/* An instruction's registers. The result is one of the operands, or overlaps none. */
typedef struct block {
    int count;
    const double *a;
    const double *b;
    const double *c;
    double *result;
} block;

[[gnu::always_inline]] static inline void run_vectors(pn_operation operation, block in) {
#pragma omp simd
    for (int k = 0; k < in.count; k++) {
        in.result[k] = pn_operate(operation, nullptr, in.a[k], in.b[k], in.c[k]);
    }
}

/* Along a row of the grid only one coordinate changes, so arguments often repeat, and then the
 * call is spared. Only a and b vary from point to point. */
[[gnu::always_inline]] static inline void run_calls(pn_operation operation,
                                                    pn_unary_function *function, block in) {
    uint64_t a = 0;
    uint64_t b = 0;
    double value = 0;
    for (int k = 0; k < in.count; k++) {
        if (k == 0 || pn_bits_of(in.a[k]) != a || pn_bits_of(in.b[k]) != b) {
            a = pn_bits_of(in.a[k]);
            b = pn_bits_of(in.b[k]);
            value = pn_operate(operation, function, in.a[k], in.b[k], in.c[k]);
        }
        in.result[k] = value;
    }
}

static void run_lookups(const pn_lookup *array, block in) {
    for (int k = 0; k < in.count; k++) {
        in.result[k] = pn_lookup_value(array, in.a[k], in.b[k], in.c[k]);
    }
}

static inline bool all_skip(pn_operation skip, block in) {
    int holding = 0;
    for (int k = 0; k < in.count; k++) {
        holding += in.a[k] != 0;
    }
    return holding == (skip == PN_OP_SKIP_IF ? in.count : 0);
}

#define RUN_VECTORS(name, value)       \
    case PN_OP_##name:                 \
        run_vectors(PN_OP_##name, in); \
        break;

#define RUN_CALLS(name, value)                       \
    case PN_OP_##name:                               \
        run_calls(PN_OP_##name, next->function, in); \
        break;

PN_VECTORISED static void run_block(const pn_program *program, int count, int64_t width,
                                    double *registers) {
    const pn_instruction *end = program->instructions + program->instruction_count;
    for (const pn_instruction *next = program->instructions; next < end; next++) {
        block in = {count, registers + next->operands[0] * width,
                    registers + next->operands[1] * width, registers + next->operands[2] * width,
                    registers + next->result * width};
        switch (next->operation) {
            PN_VECTOR_OPERATIONS(RUN_VECTORS)
            PN_LIBRARY_OPERATIONS(RUN_CALLS)
        case PN_OP_LOOKUP:
            run_lookups(next->array, in);
            break;
        default:
            if (all_skip(next->operation, in)) {
                next += next->skipped;
            }
        }
    }
}

[[gnu::noinline]] static void run_blocks(const pn_program *program, int64_t count, int64_t width,
                                         const double *const coordinates[3], double *values) {
    alignas(VECTOR_WIDTH * sizeof(double)) double registers[PN_MOST_REGISTERS];
    for (int i = 0; i < program->constant_count; i++) {
        for (int64_t k = 0; k < width; k++) {
            registers[(PN_VARIABLE_COUNT + i) * width + k] = program->constants[i];
        }
    }
    for (int64_t first = 0; first < count; first += width) {
        int size = (int)(count - first < width ? count - first : width);
        size_t bytes = (size_t)size * sizeof *values;
        for (int axis = 0; axis < PN_VARIABLE_COUNT; axis++) {
            if (program->reads[axis]) {
                memcpy(registers + axis * width, coordinates[axis] + first, bytes);
            }
        }
        run_block(program, size, width, registers);
        memcpy(values + first, registers + program->result * width, bytes);
    }
}

/* Whole vectors: as many as the points fill, and as leave room for every register. */
static int64_t block_width(const pn_program *program, int64_t count) {
    int64_t wanted = count < WIDEST_BLOCK ? count + VECTOR_WIDTH - 1 : WIDEST_BLOCK;
    int64_t room = PN_MOST_REGISTERS / program->register_count;
    return (wanted < room ? wanted : room) / VECTOR_WIDTH * VECTOR_WIDTH;
}

void pn_machine_values(const pn_program *program, int64_t count, const double *const coordinates[3],
                       double *values) {
    int64_t width = block_width(program, count);
    if (count >= VECTOR_WIDTH && width > 0) {
        run_blocks(program, count, width, coordinates, values);
        return;
    }
    for (int64_t k = 0; k < count; k++) {
        double point[3];
        for (int axis = 0; axis < PN_VARIABLE_COUNT; axis++) {
            point[axis] = program->reads[axis] ? coordinates[axis][k] : 0;
        }
        values[k] = pn_machine_value(program, point, point);
    }
}
