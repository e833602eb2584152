/* The measured rates that turn counts of bytes and operations into an estimate. Times are seconds
 * on one core of the machine of docs/performance.md, and `./run bench` shows how well they hold.
 *
 * `auto` chooses its method by these, so a change can alter the last digits of results. */
#ifndef PN_BASE_RATES_H
#define PN_BASE_RATES_H

/* Each thread after the first adds this share of one thread's speed. */
constexpr double PN_TEAM_EFFICIENCY = 0.8;
constexpr double PN_BLAS_EFFICIENCY = 0.6;

static inline double pn_speedup(int threads, double efficiency) {
    return 1 + efficiency * (threads - 1);
}

/* A pass over a grid keeps one more thread busy for this many nodes. */
constexpr double PN_NODES_PER_THREAD = 3e4;

/* One multiply-add: in a loop that is vectorised, and in one that looks its operands up. */
constexpr double PN_VECTOR_OPERATION_SECONDS = 3e-10;
constexpr double PN_GATHERED_OPERATION_SECONDS = 5e-9;

/* Counting one entry of a sparse matrix, and then writing it. */
constexpr double PN_MATRIX_ENTRY_SECONDS = 6e-9;

/* The collocation schemes. The first two are for each component and node of the periodic grid: one
 * step of conjugate gradients, and all the transforms before and after the solve. */
constexpr double PN_FFT_ITERATION_SECONDS = 1.5e-8;
constexpr double PN_FFT_SETUP_SECONDS = 1.3e-7;
constexpr double PN_FFT_PLANNING_SECONDS = 6e-4;

/* The half-grid check over the solve that it checks, in 2D and in 3D. */
static const double PN_CHECK_SHARES[2] = {0.25, 0.15};

typedef struct pn_factorization_rates {
    double entry_seconds;     /* ordering and analysing, for each entry of the matrix */
    double fill_seconds;      /* scattering and solving, for each entry of a triangular factor */
    double operation_seconds; /* in the dense kernels */
    double matrix_copies;     /* of both triangles, that are held at the peak */
    double factor_copies;     /* of a triangular factor's values, with padding and indices */
    double front_copies;      /* of the largest front, as a dense square */
    double unknown_words;     /* permutations, trees and workspace, for each unknown */
} pn_factorization_rates;

static const pn_factorization_rates PN_CHOLMOD_RATES = {6e-8, 2e-8,  2.5e-11, 1.1875,
                                                        1.25, 0.375, 25};
static const pn_factorization_rates PN_UMFPACK_RATES = {3e-7, 4e-8, 5e-11, 1.5, 2.75, 3.625, 62.5};

/* UMFPACK's fronts grow further in the mixed form, and all its memory in a matrix as dense as the
 * bond operator alone. */
constexpr double PN_MIXED_FRONT_COPIES = 4.75;
constexpr double PN_DENSE_ROWS_MARGIN = 1.25;

typedef struct pn_rate {
    double bytes;
    double seconds;
} pn_rate;

/* The meshfree scheme. */
typedef struct pn_meshfree_rates {
    pn_rate box_node;       /* building the body */
    pn_rate cut_cell;       /* its faces, gradient and supports */
    pn_rate curved_cell;    /* what one that is not on the box adds to that */
    double bond_setup;      /* testing one bond of the skin */
    double node_product;    /* in one product: a node's copies and vector passes */
    double bulk_bond;       /* a bond anywhere */
    double skin_bond;       /* what a bond of the skin adds to that */
    double cut_product;     /* a cut cell */
    pn_rate field_node;     /* finding the fields; the bytes are beside the frame's */
    pn_rate fitted_cell;    /* the fit of a cut cell's stress */
    double fitted_curve;    /* what a curved one adds to that */
    double fitted_probe;    /* a probe in a cut cell */
    pn_rate multigrid_node; /* the time is one cycle's */
    pn_rate multigrid_row;  /* a row of the truss that no other node shares, likewise */
    pn_rate coarsest_node;  /* the time is one solve's */
    double skin_row_cells;  /* by which the skin widens a row of the matrix */
} pn_meshfree_rates;

/* In 2D, and in 3D. */
static const pn_meshfree_rates PN_MESHFREE_RATES[2] = {
    {.box_node = {50, 3e-7},
     .cut_cell = {700, 5e-6},
     .curved_cell = {700, 1e-5},
     .bond_setup = 5e-9,
     .node_product = 1e-8,
     .bulk_bond = 4e-10,
     .skin_bond = 3e-9,
     .cut_product = 1.5e-7,
     .field_node = {16, 1.5e-7},
     .fitted_cell = {300, 1e-5},
     .fitted_curve = 5e-6,
     .fitted_probe = 3e-5,
     .multigrid_node = {150, 5e-8},
     .multigrid_row = {3000, 4e-7},
     .coarsest_node = {2600, 6e-7},
     .skin_row_cells = 1.7},
    {.box_node = {50, 4e-7},
     .cut_cell = {700, 6e-6},
     .curved_cell = {1800, 3e-5},
     .bond_setup = 5e-9,
     .node_product = 2e-8,
     .bulk_bond = 6e-10,
     .skin_bond = 3e-9,
     .cut_product = 4e-7,
     .field_node = {16, 3e-7},
     .fitted_cell = {400, 1.5e-5},
     .fitted_curve = 4e-5,
     .fitted_probe = 3e-4,
     .multigrid_node = {240, 1.4e-7},
     .multigrid_row = {3500, 1.5e-6},
     .coarsest_node = {22000, 4e-6},
     .skin_row_cells = 2.7},
};

/* What says whether a node of the skin has a bond: a mask for each, and the tables for those that
 * the box has room for. */
constexpr double PN_MASK_BOND_BYTES = 0.15;
constexpr double PN_TABLE_BOND_BYTES = 0.25;

/* A convolved bond costs this share of one that is taken by pairs. The blocks that a skin touches
 * hold so many times its nodes. */
constexpr double PN_CONVOLVED_BOND_SHARE = 0.7;
constexpr double PN_SKIN_BLOCK_SPREAD = 1.3;

/* The family's strain stencil, for each bond and each cell of its reach. */
constexpr double PN_STENCIL_SECONDS = 7e-8;

/* A point of a crack, with its place in the job's text; and passing over one segment. */
static const pn_rate PN_CRACK_POINT_RATE = {600, 3e-6};
constexpr double PN_CRACK_TRIAL_SECONDS = 2e-9;

/* Both half steps, for each component of a node. */
constexpr double PN_VERLET_SECONDS = 5e-9;

/* The points at which graded moduli and a temperature are evaluated, for a node and a cut cell. */
constexpr double PN_MEDIUM_NODE_POINTS = 20;
constexpr double PN_MEDIUM_CUT_POINTS = 400;

/* A load that depends on the time, at one point and beside its formula. A cut cell averages it over
 * so many points, and compiling it costs as much as so many. */
constexpr double PN_TIMED_POINT_SECONDS = 7e-8;
constexpr double PN_TIMED_CELL_POINTS = 16;
constexpr double PN_COMPILING_POINTS = 50;

/* A body that can break: the law at a node, a node's record, and one end of a softened bond in that
 * record and in the list that found it. Then the times of a bond in a step. */
constexpr double PN_LAW_NODE_BYTES = 32;
constexpr double PN_DAMAGED_NODE_BYTES = 200;
constexpr double PN_DAMAGED_BOND_BYTES = 22;
constexpr double PN_SCANNED_BOND_SECONDS = 2e-10;
constexpr double PN_DAMAGED_BOND_SECONDS = 1.5e-8;

/* Growth's solves: to the peak, and for each cell that a crack then crosses. Each takes so many
 * iterations and new preconditioners, in which this share of the nodes may need its own row. */
constexpr double PN_SOLVES_TO_A_PEAK = 70;
constexpr double PN_SOLVES_PER_CRACKED_CELL = 4;
constexpr double PN_ITERATIONS_PER_RESOLVE = 9;
constexpr double PN_SETUPS_PER_RESOLVE = 0.2;
constexpr double PN_DAMAGED_ROW_SHARE = 0.25;

/* A row of the history, for each cut cell and for each value; and writing a frame. */
constexpr double PN_ROW_CELL_SECONDS = 3e-8;
constexpr double PN_ROW_VALUE_SECONDS = 5e-8;
constexpr double PN_STORED_FRAME_SECONDS = 1e-3;
constexpr double PN_STORED_BYTE_SECONDS = 1e-9;

/* A number of a probe in the result: in its document, and in the copies of its text. Then a probe's
 * figures in a study. */
static const pn_rate PN_RESULT_NUMBER_RATE = {200, 1e-6};
constexpr double PN_PROBE_FIGURES_BYTES = 2000;

/* The share of its time that a run with frames spends at most on writing its result so far. */
constexpr double PN_LISTING_SHARE = 0.1;

/* The census is a sample, and the cells of an odd shape have longer gradients. */
constexpr double PN_CENSUS_MARGIN = 1.2;

/* Iterations for each decade of the residual, at the usual ratio of the horizon to the spacing.
 * Each decade between the materials' stiffnesses adds a share of them, and so does a body that is
 * all curved surface. Very long cells multiply them by a share of their aspect ratio. */
constexpr double PN_USUAL_RATIO = 3;
constexpr double PN_ITERATIONS_PER_DECADE = 3;
constexpr double PN_ITERATIONS_PER_CONTRAST_DECADE = 0.1;
constexpr double PN_ITERATIONS_PER_CURVED = 3;
constexpr double PN_ITERATIONS_PER_ASPECT = 0.8;

/* A sheet that is thinner than its cells are wide bends far more easily than multigrid's truss. The
 * iterations are multiplied by this share of (width / thickness)², up to a width of so many cells.
 */
constexpr double PN_ITERATIONS_PER_THINNESS = 0.005;
constexpr double PN_BENDING_CELLS = 20;

/* Setting multigrid up costs this many cycles, and this many solves on its coarsest level. */
constexpr double PN_MULTIGRID_SETUP_CYCLES = 10;
constexpr double PN_COARSEST_SETUP_SOLVES = 20;

/* Surfaces leave more coarse nodes than a 2^d-th; the ends of a line of the lattice share no row;
 * and this much of multigrid's memory stays with the allocator once it is freed. */
constexpr double PN_COARSENING_MARGIN = 1.3;
constexpr double PN_OWN_ROWS_OF_A_LINE = 2.5;
constexpr double PN_MULTIGRID_RETAINED = 0.3;

/* A row of the meshfree matrix reaches two horizons less some cells, and at least this far. */
constexpr double PN_ROW_SHORTFALL_CELLS = 1.3;
constexpr double PN_LEAST_ROW_HORIZONS = 1.55;

/* A list that has grown holds this much more than its items. */
constexpr double PN_LIST_MARGIN = 1.125;

/* A cautious time to build a meshfree model, by dimension - 2: for each node, and for each byte of
 * the shapes' formulas there. A formula counts some bytes longer than it is, and a condition's is
 * evaluated at a share of the nodes. */
static const double PN_BUILD_NODE_SECONDS[2] = {5e-7, 4e-6};
static const double PN_BUILD_BYTE_SECONDS[2] = {4e-8, 1e-7};
constexpr double PN_BUILD_BOND_SECONDS = 2e-8;
constexpr double PN_BUILD_CRACK_POINT_SECONDS = 2e-7;
constexpr double PN_FORMULA_CALL_BYTES = 20;
constexpr double PN_SURFACE_SHARE = 1.0 / 8;

/* Asking a part from a file at one point, and the length of a formula that takes as long. */
constexpr double PN_PART_QUERY_SECONDS = 8e-8;
constexpr double PN_PART_QUERY_BYTES = 100;

/* Parsing one byte of a file, and decoding one of an array. Then what building a surface costs for
 * each element and facet, beyond the memory that it keeps. */
constexpr double PN_PARSE_BYTE_SECONDS = 6e-9;
constexpr double PN_ARRAY_BYTE_SECONDS = 4e-9;
static const pn_rate PN_ELEMENT_RATE = {40, 4e-7};
static const pn_rate PN_FACET_RATE = {80, 3e-6};

/* A solid of few facets is mostly its octree, whose time goes by the bytes that it keeps. */
constexpr double PN_SOLID_BYTE_SECONDS = 2e-8;

/* A process with its libraries and FFTW's plans; a thread's stack; a thread's BLAS buffers. */
constexpr double PN_PROCESS_BYTES = 24e6;
constexpr double PN_THREAD_BYTES = 1e6;
constexpr double PN_BLAS_THREAD_BYTES = 8e6;

/* The allocator holds back some freed memory. It also rounds large blocks up to huge pages, which
 * costs at most this much in a model of any size. */
constexpr double PN_ALLOCATOR_MARGIN = 1.08;
constexpr double PN_MOST_ROUNDING_BYTES = 16e6;

/* Files come on top of that: a block of at least this size grows by at most so much, and a solid
 * keeps so many. */
constexpr double PN_LEAST_ROUNDED_BYTES = 0.5 * 0x1p20;
constexpr double PN_BLOCK_ROUNDING_BYTES = 1.5 * 0x1p20;
constexpr double PN_BLOCKS_OF_A_SOLID = 4;

#endif
