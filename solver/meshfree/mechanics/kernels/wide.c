#include "solver/meshfree/mechanics/kernels/compiler.h"

#if defined(__x86_64__) && !defined(__clang__)

/* For the whole file: vector code that is inlined must have been compiled for the same target. */
#pragma GCC push_options
#pragma GCC target("avx512f,avx512dq,avx512vl,fma,bmi,bmi2")
#define LANES 8
#define KERNEL
#include "solver/meshfree/mechanics/kernels/passes.h"
#pragma GCC pop_options

const pn_kernels *pn_wide_kernels(void) {
    return __builtin_cpu_supports("x86-64-v4") ? &kernels : nullptr;
}

#else

#include "solver/meshfree/mechanics/state.h"

const pn_kernels *pn_wide_kernels(void) {
    return nullptr;
}

#endif
