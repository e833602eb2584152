/* A problem as the user described it. Nothing here depends on a study's level: see level.h.
 * Each member is filled, described and freed through its row in keys/table.c. The problem owns
 * every pointer in it. */
#ifndef PN_PROBLEM_PROBLEM_H
#define PN_PROBLEM_PROBLEM_H

#include "solver/base/grid.h"
#include "solver/problem/attachments.h"

typedef enum pn_scheme_kind {
    PN_SCHEME_COLLOCATION,
    PN_SCHEME_QUASI_DISCRETE,
    PN_SCHEME_MESHFREE,
    PN_SCHEME_COUNT,
} pn_scheme_kind;

typedef enum pn_method {
    PN_METHOD_AUTO,
    PN_METHOD_CHOLMOD,
    PN_METHOD_UMFPACK,
    PN_METHOD_ITERATIVE,
    PN_METHOD_COUNT,
} pn_method;

typedef enum pn_kernel_kind {
    PN_KERNEL_INVERSE,
    PN_KERNEL_CONSTANT,
    PN_KERNEL_CONICAL,
    PN_KERNEL_GAUSSIAN,
    PN_KERNEL_POWER,
    PN_KERNEL_FORMULA,
    PN_KERNEL_COUNT,
} pn_kernel_kind;

typedef enum pn_force_kind {
    PN_FORCE_FORMULAS,
    PN_FORCE_MANUFACTURED_LOCAL,
    PN_FORCE_MANUFACTURED_NONLOCAL,
    PN_FORCE_COUNT,
} pn_force_kind;

typedef enum pn_material_form {
    PN_MATERIAL_UNSET,
    PN_MATERIAL_YOUNG_POISSON,
    PN_MATERIAL_LAMBDA_MU,
    PN_MATERIAL_BULK_SHEAR,
} pn_material_form;

typedef enum pn_condition_kind {
    PN_CONDITION_DISPLACEMENT,
    PN_CONDITION_TRACTION,
    PN_CONDITION_FORCE,
    PN_CONDITION_PRESSURE,
    PN_CONDITION_STRESS,
    PN_CONDITION_MOMENT,
} pn_condition_kind;

/* A face of the box is 2 * axis, plus 1 on the side of max. */
typedef enum pn_surface {
    PN_SURFACE_XMIN,
    PN_SURFACE_XMAX,
    PN_SURFACE_YMIN,
    PN_SURFACE_YMAX,
    PN_SURFACE_ZMIN,
    PN_SURFACE_ZMAX,
    PN_SURFACE_DOMAIN,
    PN_SURFACE_CRACKS,
    PN_SURFACE_COUNT,
    PN_SURFACE_ALL = PN_SURFACE_COUNT, /* a name for several, with no bit of its own */
} pn_surface;

/* The names of the job format, by enumerator. pn_force_names[PN_FORCE_FORMULAS] is nullptr. */
extern const char *const pn_scheme_names[PN_SCHEME_COUNT];
extern const char *const pn_method_names[PN_METHOD_COUNT];
extern const char *const pn_kernel_names[PN_KERNEL_COUNT];
extern const char *const pn_force_names[PN_FORCE_COUNT];
extern const char *const pn_surface_names[PN_SURFACE_ALL + 1];
extern const char *const pn_plane_names[2]; /* by plane_stress */

/* The bits of "all": the faces of the box and the surface that the domain cuts. */
static inline unsigned pn_all_surfaces(int dimension) {
    return ((1U << 2 * dimension) - 1) | 1U << PN_SURFACE_DOMAIN;
}

/* True if any component of the vector is given. */
static inline bool pn_vector_is_given(const pn_expression vector[3]) {
    return vector[0].text || vector[1].text || vector[2].text;
}

typedef struct pn_horizon {
    bool has_ratio;
    double ratio;
    pn_expression length;
} pn_horizon;

typedef struct pn_kernel {
    pn_kernel_kind kind;
    double exponent;   /* of PN_KERNEL_POWER */
    pn_expression rho; /* of PN_KERNEL_FORMULA */
    bool has_exponent;
} pn_kernel;

typedef enum pn_property {
    PN_PROPERTY_EXPANSION,
    PN_PROPERTY_DENSITY,
    PN_PROPERTY_LIMIT, /* at which it breaks */
    PN_PROPERTY_COUNT,
} pn_property;

/* What a material's limit is. */
typedef enum pn_breaking {
    PN_BREAKS_AT_ENERGY,
    PN_BREAKS_AT_TOUGHNESS,
    PN_BREAKS_AT_STRETCH,
} pn_breaking;

/* Two 3D constants, in the order of the form's name. One that is missing or graded is NaN. */
typedef struct pn_material {
    pn_material_form form;
    double constants[2];
    pn_expression graded[2];
    pn_expression properties[PN_PROPERTY_COUNT];
    pn_breaking breaking;
} pn_material;

enum {
    PN_PLANAR_MOMENT = 3 /* its place among a condition's values */
};

/* A shape from a file, whose point x lies at scale * scales * x + shift. */
typedef struct pn_shape_file {
    bool is_given;
    char *file; /* nullptr for a region that is a set of the domain's file */
    char *set;  /* nullptr for all of it */
    double scale;
    double scales[3];
    double shift[3];
} pn_shape_file;

/* Some of the faces of the domain's file. */
typedef struct pn_pick {
    bool is_given;
    char *set;
    bool has_point;
    double near[3];
} pn_pick;

typedef struct pn_array_file {
    char *name;
    char *file;
    bool at_nodes;
    bool has_min;
    bool has_max;
    double min[3];
    double max[3];
} pn_array_file;

typedef struct pn_condition {
    pn_condition_kind kind;
    unsigned surfaces; /* bits by pn_surface; zero for a condition at a point */
    unsigned listed_surfaces[PN_SURFACE_ALL + 1]; /* those of each name that a setter gave */
    bool has_names;
    pn_pick pick; /* narrows the surfaces, which are PN_SURFACE_DOMAIN's then */
    bool has_point;
    double at[3];
    pn_expression where;
    /* A vector's components, with no text where one is left open; a pressure in values[0]; a
     * stress in values[3 * row + column]. */
    pn_expression values[9];
} pn_condition;

typedef struct pn_crack {
    double (*points)[3];
    size_t point_count;
} pn_crack;

typedef struct pn_region {
    pn_expression where;
    pn_shape_file where_file;
    pn_material material;
    bool has_plane; /* the job's plane is repeated here, and must be the same */
    bool plane_stress;
} pn_region;

typedef struct pn_dynamics {
    bool is_given;
    double duration;
    int frames;
    double step; /* 0 lets the solver choose */
    double damping;
    pn_expression initial_velocity[3];
    pn_expression initial_displacement[3];
} pn_dynamics;

typedef enum pn_growth_end {
    PN_ENDS_PARTED,
    PN_ENDS_AT_PEAK,
    PN_ENDS_AT_MAX_FACTOR,
    PN_ENDS_WITHOUT_TENSION,
    PN_ENDS_COUNT,
} pn_growth_end;

extern const char *const pn_growth_end_names[PN_ENDS_COUNT];

typedef struct pn_growth {
    bool is_given;
    pn_growth_end until; /* one of the first two */
    double max_factor;   /* 0 for none */
    int frames;
} pn_growth;

struct pn_problem {
    char *name;   /* nullptr or empty without one */
    pn_grid grid; /* what is not given of it follows from the spacing and the domain's file */
    bool has_cells;
    bool has_min;
    bool has_max;
    double spacing; /* 0 without one */
    pn_horizon horizon;
    pn_kernel kernel;
    pn_material material;
    bool plane_stress;
    pn_scheme_kind scheme;
    bool has_scheme;           /* it was named, rather than implied */
    int64_t quadrature_points; /* 0 chooses at each level */
    pn_expression domain;
    pn_shape_file domain_file;
    pn_array_file *arrays;
    size_t array_count;
    pn_parameter *parameters;
    size_t parameter_count;

    pn_force_kind force_kind;
    pn_expression body_force[3];
    pn_expression constraint[3]; /* if absent, `exact` stands in */
    pn_expression exact[3];
    bool is_verification;    /* the three above are those of the verification problem */
    bool clamped_by_default; /* what pn_is_clamped_by_default said before the defaults were in */

    pn_condition *conditions;
    size_t condition_count;
    pn_crack *cracks;
    size_t crack_count;
    pn_region *regions;
    size_t region_count;

    pn_expression temperature;
    pn_expression unbreakable;
    pn_dynamics dynamics;
    pn_growth growth;

    double (*probes)[3];
    size_t probe_count;

    pn_method method;
    double tolerance;
    int64_t max_iterations;
    bool is_checked; /* against a grid of half the cells, in the meshfree scheme */
    bool has_check;
    int levels;        /* of a study; 0 without one */
    double time_limit; /* seconds; 0 for none */

    pn_attachments attached;
};

static inline bool pn_problem_has_domain(const pn_problem *problem) {
    return problem->domain.text || problem->domain_file.is_given;
}

/* The setting that stands for this one in the job: where a spacing is given, it is at fault for the
 * cells. */
const char *pn_problem_blame(const pn_problem *problem, const char *where);

/* True for the analyses that go through many states, and give frames and a history. */
static inline bool pn_problem_has_history(const pn_problem *problem) {
    return problem->dynamics.is_given || problem->growth.is_given;
}

/* Gives a collocation problem with no force, constraint or exact solution those of the
 * verification problem, and marks one that spells them out. Leaves any other as it is. */
pn_status pn_problem_fill_verification(pn_problem *problem, pn_error *error);

/* True if a loaded `domain` is held all round only because the job named no scheme and no support.
 */
bool pn_is_clamped_by_default(const pn_problem *problem);

/* Adds every fault that can be found without building the system. It needs the grid that
 * pn_files_attach has completed. A problem that passes is safe to
 * estimate and to solve: at every level, its counts of nodes and stencil entries fit 2^40.
 * A setting that has a fault in the list already is taken as unknown, and nothing follows from it.
 */
void pn_problem_check(const pn_problem *problem, pn_notes *faults);

#endif
