#include "server/queue/demand.h"

#include <math.h>

constexpr double pool_memory = 128 * 0x1p20;
constexpr double pool_uninterruptible_seconds = 0.1;
constexpr double single_thread_seconds = 0.02; /* shorter jobs gain nothing from threads */

/* A job is stopped at memory_allowance * (estimate + memory_slack), so only if the estimate was
 * badly wrong. A sanitizer needs memory that the estimate does not count. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr double memory_allowance = 16;
#else
constexpr double memory_allowance = 1.5;
#endif
constexpr double memory_slack = 64 * 0x1p20;

constexpr double report_seconds = 0.05;

static bool factorizes_long(const pn_demand *demand) {
    return demand->factorizes && demand->uninterruptible > pool_uninterruptible_seconds;
}

bool pn_demand_is_small(const pn_demand *demand, const pn_settings *settings) {
    return demand->seconds < settings->pool_seconds && demand->memory <= pool_memory &&
           !factorizes_long(demand);
}

/* The last bits of BLAS results depend on the number of threads, which must therefore not depend on
 * where a job runs. The daemon's BLAS has one thread, so any job that may run there gets one. */
void pn_demand_fill_spec(const pn_demand *demand, const pn_settings *settings, pn_run_spec *spec) {
    spec->threads = demand->seconds < single_thread_seconds ? 1 : settings->threads;
    spec->blas_threads = factorizes_long(demand) ? spec->threads : 1;
    spec->memory_limit =
        fmin(settings->max_memory, memory_allowance * (demand->memory + memory_slack));
    spec->time_limit =
        demand->time_limit > 0 ? fmin(demand->time_limit, settings->max_time) : settings->max_time;
    spec->needs_check = demand->needs_check;
    spec->checkpoint_interval = settings->checkpoint_interval;
    spec->report_interval = report_seconds;
}
