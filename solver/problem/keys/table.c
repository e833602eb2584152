/* The keys of a job, in the order in which it is described. key.h explains the columns. */
#include <math.h>

#include "solver/base/memory.h"
#include "solver/problem/keys/key.h"
#include "solver/problem/keys/limits.h"

/* clang-format off */
#define IN(record, member) {offsetof(record, member), sizeof(typeof(((record *)0)->member))}
#define JOB(member) IN(pn_problem, member)
#define CONDITION(member) IN(pn_condition, member)

#define DEFAULT(value) .has_default = true, .initial = (value)
#define NAMES(array) .names = (array), .name_count = PN_COUNT(array)
#define OTHERWISE(...) .otherwise = (&(const pn_key){nullptr, __VA_ARGS__})
#define ENTRIES(record, ...) \
    .entry_size = sizeof(record), .entry = (&(const pn_key){nullptr, __VA_ARGS__})
#define POINTS ENTRIES(double[3], PN_TYPE_NUMBER, {0, sizeof(double[3])}, PN_RANK_VECTOR)

enum {
    COLLOCATION = 1U << PN_SCHEME_COLLOCATION,
    QUASI_DISCRETE = 1U << PN_SCHEME_QUASI_DISCRETE,
    MESHFREE = 1U << PN_SCHEME_MESHFREE,
};

static const pn_range positive = {0, INFINITY, .is_open = true};
static const pn_range not_negative = {0, INFINITY};
static const pn_range at_least_one = {1, INFINITY};

static const pn_one_of grid_resolution = {
    .is_required = true,
    .if_several = "give one of them, not both",
};

static const pn_key grid_keys[] = {
    {"cells", PN_TYPE_WHOLE, JOB(grid.cells), PN_RANK_VECTOR, .flag = JOB(has_cells),
     .one_of = &grid_resolution, .option = 0, .range = &at_least_one,
     .wanted = "a list of 2 or 3 whole numbers", .advice = "or give a \"spacing\"",
     .help = "The cells along each of two or three axes."},
    {"spacing", PN_TYPE_NUMBER, JOB(spacing), .one_of = &grid_resolution, .option = 1,
     .range = &positive,
     .help = "Instead of cells: each axis gets the nearest whole number of them."},
    {"min", PN_TYPE_NUMBER, JOB(grid.min), PN_RANK_VECTOR, .flag = JOB(has_min), DEFAULT(0),
     .defaults_to_part = true,
     .help = "The box's lowest corner; by default 0, or that of the domain's file."},
    {"max", PN_TYPE_NUMBER, JOB(grid.max), PN_RANK_VECTOR, .flag = JOB(has_max), DEFAULT(1),
     .defaults_to_part = true,
     .help = "The box's highest corner; by default 1, or that of the domain's file."},
    {0},
};

#define FILE_NAME(record)                                                         \
    "file", PN_TYPE_TEXT, IN(record, file), .limit = PN_LIMIT_NAME_LENGTH,        \
    .wanted = "a file's id or path, in quotes",                                   \
    .help = "The id of an upload, or example:NAME. The clients also take a path."
#define SET_NAME(record) "set", PN_TYPE_TEXT, IN(record, set), .limit = PN_LIMIT_NAME_LENGTH
#define PLACEMENT_KEYS                                                                      \
    {"scale", PN_TYPE_NUMBER, IN(pn_shape_file, scale), .initial = 1, .needs = {"file"},    \
     OTHERWISE(PN_TYPE_NUMBER, IN(pn_shape_file, scales), PN_RANK_VECTOR, .initial = 1),    \
     .help = "The factor on the file's coordinates, or one for each axis; by default 1."},  \
    {"shift", PN_TYPE_NUMBER, IN(pn_shape_file, shift), PN_RANK_VECTOR, .needs = {"file"},  \
     .help = "Added to the coordinates after scaling."}

static const pn_key domain_file_keys[] = {
    {FILE_NAME(pn_shape_file), .is_required = true},
    {SET_NAME(pn_shape_file), .help = "Takes only this set of the file."},
    PLACEMENT_KEYS,
    {0},
};

static const pn_key region_file_keys[] = {
    {FILE_NAME(pn_shape_file)},
    {SET_NAME(pn_shape_file), .help = "A set of that file, or without one of the domain's."},
    PLACEMENT_KEYS,
    {0},
};

static const pn_one_of pick_way = {
    .is_required = true,
    .if_none = "faces are picked by {\"set\": NAME} or by {\"near\": POINT}",
    .if_several = "give one of them, not both",
};

static const pn_key pick_keys[] = {
    {SET_NAME(pn_pick), .one_of = &pick_way, .option = 0,
     .help = "The faces of the domain's file that belong to this set."},
    {"near", PN_TYPE_NUMBER, IN(pn_pick, near), PN_RANK_VECTOR, .flag = IN(pn_pick, has_point),
     .one_of = &pick_way, .option = 1,
     .help = "The smooth patch of the domain's file that is nearest to this point."},
    {0},
};

static const char *const array_sites[] = {"cells", "nodes"};

static const pn_key array_keys[] = {
    {FILE_NAME(pn_array_file), .is_required = true},
    {"at", PN_TYPE_CHOICE, IN(pn_array_file, at_nodes), NAMES(array_sites), DEFAULT(false),
     .help = "Whether it is constant in each voxel, or linear between nodes."},
    {"min", PN_TYPE_NUMBER, IN(pn_array_file, min), PN_RANK_VECTOR,
     .flag = IN(pn_array_file, has_min),
     .help = "The lowest corner of the box that it fills; by default the grid's."},
    {"max", PN_TYPE_NUMBER, IN(pn_array_file, max), PN_RANK_VECTOR,
     .flag = IN(pn_array_file, has_max),
     .help = "The highest corner, likewise."},
    {0},
};

static const pn_one_of horizon_measure = {
    .is_required = true,
    .if_none = "a horizon is needed: {\"ratio\": 3} for three spacings, or {\"length\": 0.1}",
    .if_several = "give one of them, not both",
    .blames_object = true,
};

static const pn_key horizon_keys[] = {
    {"ratio", PN_TYPE_NUMBER, JOB(horizon.ratio), .flag = JOB(horizon.has_ratio),
     .one_of = &horizon_measure, .option = 0, .range = &not_negative,
     .help = "In units of h, the largest spacing."},
    {"length", PN_TYPE_FORMULA, JOB(horizon.length), .variables = PN_OF_SPACING,
     .one_of = &horizon_measure, .option = 1,
     .help = "A distance, or a formula in h."},
    {0},
};

static const pn_key kernel_keys[] = {
    {"type", PN_TYPE_CHOICE, JOB(kernel.kind), NAMES(pn_kernel_names), DEFAULT(PN_KERNEL_INVERSE),
     .is_required = true,
     .help = "In this order: 1/r, 1, 1-r, exp(-4r^2), r^-exponent and rho."},
    {"exponent", PN_TYPE_NUMBER, JOB(kernel.exponent), .flag = JOB(kernel.has_exponent),
     .needs = {"type", "power"}, .is_required = true, .range = &not_negative,
     .advice = "write {\"type\": \"power\", \"exponent\": 1.5}",
     .help = "Below the dimension plus 2."},
    {"rho", PN_TYPE_FORMULA, JOB(kernel.rho), .variables = PN_OF_RADIUS,
     .needs = {"type", "formula"}, .is_required = true,
     .advice = "write {\"type\": \"formula\", \"rho\": \"1-r^2\"}",
     .help = "A formula in r that is not negative."},
    {0},
};

/* Squares of forces and displacements must stay far from overflow. */
static const pn_range modulus = {1e-50, 1e50, .advice = "choose other units"};
static const pn_range poisson = {
    -1, 0.5, .is_open = true, .advice = "use 0.499 for a nearly incompressible solid"};

static const pn_one_of elastic_pair = {
    .is_required = true,
    .if_none = "a material is needed: \"young\" and \"poisson\", \"lambda\" and \"mu\", or "
               "\"bulk\" and \"shear\"",
    .if_several = "give one pair of constants",
};

#define CONSTANT(record, pair, index)                                      \
    PN_TYPE_NUMBER, IN(record, material.constants[index]), .initial = NAN, \
    .one_of = &elastic_pair, .option = PN_MATERIAL_##pair, .tag = IN(record, material.form), \
    OTHERWISE(PN_TYPE_FORMULA, IN(record, material.graded[index]), .schemes = MESHFREE)

static const pn_one_of breaking_limit = {
    .if_several = "a material breaks by one of them",
};

#define PROPERTY(record, name) \
    PN_TYPE_FORMULA, IN(record, material.properties[PN_PROPERTY_##name]), .schemes = MESHFREE
#define LIMIT(record, kind)                                                       \
    PROPERTY(record, LIMIT), .one_of = &breaking_limit, .option = PN_BREAKS_AT_##kind, \
    .tag = IN(record, material.breaking)

/* The rows that the job's material and a region's have in common. */
#define MATERIAL_KEYS(record)                                           \
    {"young", CONSTANT(record, YOUNG_POISSON, 0), .range = &modulus,    \
     .help = "Young's modulus."},                                       \
    {"poisson", CONSTANT(record, YOUNG_POISSON, 1), .range = &poisson,  \
     .help = "Poisson's ratio."},                                       \
    {"lambda", CONSTANT(record, LAMBDA_MU, 0),                          \
     .help = "The first Lame constant, above -2 mu/3."},                \
    {"mu", CONSTANT(record, LAMBDA_MU, 1), .range = &modulus,           \
     .help = "The second Lame constant."},                              \
    {"bulk", CONSTANT(record, BULK_SHEAR, 0), .range = &modulus,        \
     .help = "The bulk modulus."},                                      \
    {"shear", CONSTANT(record, BULK_SHEAR, 1), .range = &modulus,       \
     .help = "The shear modulus."},                                     \
    {"expansion", PROPERTY(record, EXPANSION),                          \
     .help = "The linear thermal expansion, for temperature."},         \
    {"density", PROPERTY(record, DENSITY),                              \
     .help = "The mass per volume, for dynamics."},                     \
    {"fracture_energy", LIMIT(record, ENERGY),                          \
     .help = "G, the energy that a unit area of crack takes."},         \
    {"toughness", LIMIT(record, TOUGHNESS),                             \
     .help = "K_Ic, for G = K^2/E'."},                                  \
    {"critical_stretch", LIMIT(record, STRETCH),                        \
     .help = "The stretch at which a bond snaps, as in other codes."}

static const char material_example[] = "an object such as {\"young\": 210e9, \"poisson\": 0.3}";

static const pn_key material_keys[] = {
    MATERIAL_KEYS(pn_problem),
    {"plane", PN_TYPE_CHOICE, JOB(plane_stress), NAMES(pn_plane_names), DEFAULT(false),
     .dimension = 2,
     .help = "Plane strain or plane stress. Regions inherit it."},
    {0},
};

static const pn_key region_material_keys[] = {
    MATERIAL_KEYS(pn_region),
    {"plane", PN_TYPE_CHOICE, IN(pn_region, plane_stress), NAMES(pn_plane_names),
     .flag = IN(pn_region, has_plane), .dimension = 2, .is_redundant = true,
     .help = "If it is given, that of the job's material."},
    {0},
};

static const pn_key region_keys[] = {
    {"where", PN_TYPE_FORMULA, IN(pn_region, where), .is_selector = true, .is_required = true,
     .wanted = "a condition that holds in the region, such as \"x > 0.5\"",
     OTHERWISE(PN_TYPE_OBJECT, IN(pn_region, where_file), .keys = region_file_keys,
               .flag = IN(pn_region, where_file.is_given)),
     .help = "A condition that holds in the region, a set of the domain's file, or a file."},
    {"material", PN_TYPE_OBJECT, .keys = region_material_keys, .is_required = true,
     .wanted = material_example,
     .help = "The region's own material."},
    {0},
};

static const pn_one_of condition_place = {
    .is_required = true,
    .if_several = "a condition has one of them, not both",
};

static const pn_one_of condition_kind = {
    .is_required = true,
    .if_none = "the condition sets nothing; give it a \"displacement\", \"traction\", \"force\", "
               "\"pressure\", \"stress\" or \"moment\"",
    .if_several = "this condition has a kind already, so put the second in one of its own",
};

#define KIND(name, rank)                                                 \
    PN_TYPE_FORMULA, CONDITION(values), rank, .one_of = &condition_kind, \
    .option = PN_CONDITION_##name, .tag = CONDITION(kind), .may_use_time = true
#define PER_AREA .needs = {"on"}, \
    .advice = "a point has no area, so it takes a \"displacement\" or a \"force\" only"

static const pn_key condition_keys[] = {
    {"on", PN_TYPE_SURFACES, CONDITION(surfaces), .listed = CONDITION(listed_surfaces),
     NAMES(pn_surface_names), .flag = CONDITION(has_names), .one_of = &condition_place, .option = 0,
     OTHERWISE(PN_TYPE_OBJECT, CONDITION(pick), .keys = pick_keys, .flag = CONDITION(pick.is_given),
               .implies = {CONDITION(surfaces), 1 << PN_SURFACE_DOMAIN}),
     .advice = "or give a point as \"at\"",
     .help = "The surfaces that it acts on. \"all\" leaves out the cracks."},
    {"at", PN_TYPE_NUMBER, CONDITION(at), PN_RANK_VECTOR, .flag = CONDITION(has_point),
     .one_of = &condition_place, .option = 1,
     .help = "Instead of surfaces: the node nearest to this point."},
    {"where", PN_TYPE_FORMULA, CONDITION(where), .is_selector = true, .needs = {"on"},
     .advice = "it selects faces, and a condition with \"at\" acts on one node",
     .help = "Keeps the part of those faces where it holds."},
    {"displacement", KIND(DISPLACEMENT, PN_RANK_VECTOR), .may_be_open = true,
     .help = "The prescribed displacement. Null leaves a component to later conditions."},
    {"traction", KIND(TRACTION, PN_RANK_VECTOR), .may_be_open = true, PER_AREA,
     .help = "A force per area."},
    {"force", KIND(FORCE, PN_RANK_VECTOR), .may_be_open = true,
     .help = "A total, spread evenly."},
    {"pressure", KIND(PRESSURE, PN_RANK_SCALAR), PER_AREA,
     .help = "Positive pushes in."},
    {"stress", KIND(STRESS, PN_RANK_MATRIX), PER_AREA,
     .help = "The traction is this times the normal."},
    {"moment", KIND(MOMENT, PN_RANK_VECTOR), PER_AREA, .dimension = 3,
     OTHERWISE(PN_TYPE_FORMULA, CONDITION(values[PN_PLANAR_MOMENT]), .dimension = 2,
               .may_use_time = true),
     .help = "A total, spread linearly with no net force. A number in 2D, and a vector in 3D."},
    {0},
};

static const pn_key crack_keys[] = {
    {"points", PN_TYPE_LIST, IN(pn_crack, points), .count = IN(pn_crack, point_count), POINTS,
     .is_required = true, .fewest = 2, .limit = PN_LIMIT_CRACK_POINTS, .wanted = "a list of points",
     .help = "A polyline in 2D, and the corners of a flat polygon in 3D."},
    {0},
};

static const pn_key solver_keys[] = {
    {"method", PN_TYPE_CHOICE, JOB(method), NAMES(pn_method_names), DEFAULT(PN_METHOD_AUTO),
     .help = "\"auto\" takes the one that is predicted to be fastest."},
    {"tolerance", PN_TYPE_NUMBER, JOB(tolerance), DEFAULT(1e-10),
     .range = &(const pn_range){0, 1, .is_open = true, .advice = "it is a relative residual"},
     .help = "The relative residual to reach."},
    {"max_iterations", PN_TYPE_WHOLE, JOB(max_iterations), DEFAULT(10000), .range = &at_least_one,
     .help = "Of the iterative method."},
    {"check", PN_TYPE_BOOLEAN, JOB(is_checked), .flag = JOB(has_check), DEFAULT(true),
     .schemes = MESHFREE, .excluded_by = {"/growth"},
     .advice = "to measure the accuracy, solve on several grids",
     .help = "Solves with half the cells too, and warns if the answer moves by more than 5%."},
    {0},
};

static const pn_key study_keys[] = {
    {"levels", PN_TYPE_WHOLE, JOB(levels), .is_required = true,
     .range = &(const pn_range){1, PN_LIMIT_LEVELS}, .wanted = "the number of grids to solve on",
     .help = "The number of grids."},
    {0},
};

static const pn_range frames = {1, PN_LIMIT_FRAMES};

static const pn_key dynamics_keys[] = {
    {"duration", PN_TYPE_NUMBER, JOB(dynamics.duration), .is_required = true, .range = &positive,
     .wanted = "the time to run for",
     .help = "The time to run for, from t = 0."},
    {"frames", PN_TYPE_WHOLE, JOB(dynamics.frames), DEFAULT(50), .range = &frames,
     .help = "How many to keep, evenly from the start to the end."},
    {"step", PN_TYPE_NUMBER, JOB(dynamics.step), .range = &positive,
     .help = "The longest time step. By default it is near the longest that is stable."},
    {"damping", PN_TYPE_NUMBER, JOB(dynamics.damping), DEFAULT(0), .range = &not_negative,
     .help = "The rate at which every velocity decays."},
    {"initial_velocity", PN_TYPE_FORMULA, JOB(dynamics.initial_velocity), PN_RANK_VECTOR,
     .help = "At t = 0; by default zero."},
    {"initial_displacement", PN_TYPE_FORMULA, JOB(dynamics.initial_displacement), PN_RANK_VECTOR,
     .help = "At t = 0; by default zero."},
    {0},
};

static const pn_key growth_keys[] = {
    {"until", PN_TYPE_CHOICE, JOB(growth.until), .names = pn_growth_end_names,
     .name_count = PN_ENDS_AT_PEAK + 1, DEFAULT(PN_ENDS_PARTED),
     .help = "Whether to stop when the part separates, or just past the highest load."},
    {"max_factor", PN_TYPE_NUMBER, JOB(growth.max_factor), .range = &positive,
     .help = "The factor on the loads at which to stop in any case."},
    {"frames", PN_TYPE_WHOLE, JOB(growth.frames), DEFAULT(30), .range = &frames,
     .help = "The most frames to keep."},
    {0},
};

static const char *const automatic[] = {"auto"};
static const char *const variable_names[] = {"x", "y", "z", "r", "h", "delta", "lambda", "mu"};

static const pn_key job_keys[] = {
    {"name", PN_TYPE_TEXT, JOB(name), .limit = PN_LIMIT_NAME_LENGTH,
     .help = "Free text."},
    {"grid", PN_TYPE_OBJECT, .keys = grid_keys, .is_required = true, .has_default = true,
     .wanted = "an object such as {\"cells\": [32, 32]}",
     .help = "The box and its nodes, which lie at min + k h."},
    {"horizon", PN_TYPE_OBJECT, .keys = horizon_keys, .is_required = true,
     .wanted = "{\"ratio\": ...} for a multiple of the grid spacing, or {\"length\": ...} for a "
               "distance",
     .help = "The reach of a bond, delta."},
    {"kernel", PN_TYPE_OBJECT, .keys = kernel_keys, .has_short_form = true, .has_default = true,
     .help = "The weight of a bond, as a function of r = |s|/delta."},
    {"material", PN_TYPE_OBJECT, .keys = material_keys, .is_required = true,
     .wanted = material_example,
     .help = "One pair of elastic constants. They are the 3D ones in a 2D job too."},
    {"scheme", PN_TYPE_CHOICE, JOB(scheme), NAMES(pn_scheme_names), .flag = JOB(has_scheme),
     DEFAULT(PN_SCHEME_COLLOCATION),
     .help = "By default meshfree if a key implies it, and else collocation."},
    {"quadrature_points", PN_TYPE_WHOLE, JOB(quadrature_points), .schemes = QUASI_DISCRETE,
     .range = &(const pn_range){1, INFINITY, .advice = "\"auto\" chooses it"},
     OTHERWISE(PN_TYPE_CHOICE, JOB(quadrature_points), NAMES(automatic), DEFAULT(0),
               .wanted = "a whole number or \"auto\""),
     .help = "The lattice points to a horizon. \"auto\" chooses them at each level."},
    {"parameters", PN_TYPE_MAP, JOB(parameters), .count = JOB(parameter_count),
     ENTRIES(pn_parameter, PN_TYPE_NUMBER, IN(pn_parameter, value)), NAMES(variable_names),
     .limit = PN_LIMIT_PARAMETERS, .has_default = true,
     .wanted = "an object such as {\"radius\": 0.2}",
     .help = "Named numbers for formulas. Letter case counts."},
    {"arrays", PN_TYPE_MAP, JOB(arrays), .count = JOB(array_count),
     ENTRIES(pn_array_file, PN_TYPE_OBJECT, .keys = array_keys,
             .wanted = "an object such as {\"file\": \"scan.tif\"}"),
     NAMES(variable_names), .limit = PN_LIMIT_ARRAYS,
     .wanted = "an object such as {\"phase\": {\"file\": \"scan.tif\"}}",
     .help = "Scans and fields from files, as variables in formulas of position."},
    {"domain", PN_TYPE_FORMULA, JOB(domain), .is_selector = true,
     OTHERWISE(PN_TYPE_OBJECT, JOB(domain_file), .keys = domain_file_keys,
               .flag = JOB(domain_file.is_given), .schemes = MESHFREE, .implies_meshfree = true),
     .help = "A condition that holds inside the body, or its file. By default the whole box."},
    {"body_force", PN_TYPE_FORMULA, JOB(body_force), PN_RANK_VECTOR, .has_default = true,
     .may_use_time = true,
     OTHERWISE(PN_TYPE_CHOICE, JOB(force_kind), NAMES(pn_force_names),
               .wanted = "a list with a formula for each axis, \"manufactured_local\" or "
                         "\"manufactured_nonlocal\""),
     .help = "Per unit volume. The manufactured kinds derive it from exact."},
    {"constraint", PN_TYPE_FORMULA, JOB(constraint), PN_RANK_VECTOR, .has_default = true,
     .defaults_to = "exact", .schemes = COLLOCATION | QUASI_DISCRETE,
     .advice = "to hold the surface, add {\"on\": \"all\", \"displacement\": [...]} to "
               "\"boundary\"",
     .help = "The displacement outside the unknowns; by default exact, else zero."},
    {"clamped_by_default", PN_TYPE_BOOLEAN, JOB(clamped_by_default),
     .help = "Added to the description of a job that is clamped all round for want of a scheme or "
             "a support, so that it keeps its warning."},
    {"exact", PN_TYPE_FORMULA, JOB(exact), PN_RANK_VECTOR, .excluded_by = {"dynamics", "growth"},
     .help = "A displacement to measure errors against."},
    {"boundary", PN_TYPE_LIST, JOB(conditions), .count = JOB(condition_count),
     ENTRIES(pn_condition, PN_TYPE_OBJECT, .keys = condition_keys,
             .wanted = "an object such as {\"on\": \"xmin\", \"displacement\": [0, 0]}"),
     .limit = PN_LIMIT_CONDITIONS, .has_default = true, .wanted = "a list of conditions",
     .schemes = MESHFREE, .implies_meshfree = true,
     .help = "Supports and loads. The first to set a face's component wins."},
    {"cracks", PN_TYPE_LIST, JOB(cracks), .count = JOB(crack_count),
     ENTRIES(pn_crack, PN_TYPE_OBJECT, .keys = crack_keys, .wanted = "an object with \"points\""),
     .limit = PN_LIMIT_CRACKS, .has_default = true, .wanted = "a list of cracks",
     .schemes = MESHFREE, .implies_meshfree = true,
     .help = "Surfaces that no bond crosses."},
    {"regions", PN_TYPE_LIST, JOB(regions), .count = JOB(region_count),
     ENTRIES(pn_region, PN_TYPE_OBJECT, .keys = region_keys,
             .wanted = "an object with \"where\" and \"material\""),
     .limit = PN_LIMIT_REGIONS, .has_default = true, .wanted = "a list of regions",
     .schemes = MESHFREE, .implies_meshfree = true,
     .help = "The first region that holds at a point gives its material."},
    {"temperature", PN_TYPE_FORMULA, JOB(temperature), .may_use_time = true, .schemes = MESHFREE,
     .implies_meshfree = true,
     .help = "The rise above the state that is free of stress."},
    {"unbreakable", PN_TYPE_FORMULA, JOB(unbreakable), .is_selector = true, .schemes = MESHFREE,
     .help = "A condition. No bond with an end where it holds softens."},
    {"dynamics", PN_TYPE_OBJECT, .keys = dynamics_keys, .flag = JOB(dynamics.is_given),
     .schemes = MESHFREE, .implies_meshfree = true,
     .wanted = "an object such as {\"duration\": 1e-4}",
     .help = "Steps through time, with inertia. Loads and prescribed values may use t."},
    {"growth", PN_TYPE_OBJECT, .keys = growth_keys, .flag = JOB(growth.is_given),
     .schemes = MESHFREE, .implies_meshfree = true, .excluded_by = {"dynamics"},
     .wanted = "an object such as {\"until\": \"peak\"}",
     .advice = "it is slow loading, with no inertia",
     .help = "Raises all loads by one factor, slowly, until the part breaks."},
    {"probes", PN_TYPE_LIST, JOB(probes), .count = JOB(probe_count), POINTS,
     .limit = PN_LIMIT_PROBES, .has_default = true, .wanted = "a list of points",
     .help = "Points of the body at which to report the solution."},
    {"solver", PN_TYPE_OBJECT, .keys = solver_keys, .has_default = true,
     .excluded_by = {"dynamics"}, .advice = "explicit steps solve no linear system",
     .wanted = "an object such as {\"method\": \"cholmod\"}",
     .help = "How the linear system is solved."},
    {"study", PN_TYPE_OBJECT, .keys = study_keys, .wanted = "an object such as {\"levels\": 4}",
     .excluded_by = {"dynamics", "growth"}, .advice = "sweep over /grid/cells instead",
     .help = "Solves on several grids, doubling the cells each time."},
    {"time_limit", PN_TYPE_NUMBER, JOB(time_limit), .range = &positive,
     .help = "Seconds."},
    {0},
};
static_assert(PN_COUNT(job_keys) <= PN_MOST_KEYS, "raise PN_MOST_KEYS");

const pn_key pn_job_key = {
    "job", PN_TYPE_OBJECT, .keys = job_keys,
    .wanted = "a job: an object with \"grid\", \"horizon\" and \"material\"",
    .help = "A problem to solve. This is the canonical spelling: the server also takes keys and "
            "names in any letter case, and numbers in quotes. Every vector has one entry for each "
            "axis of the grid.",
};
/* clang-format on */
