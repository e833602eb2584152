#include "solver/meshfree/mechanics/kernels/compiler.h"

#define LANES 4
#define KERNEL PN_VECTORISED
#include "solver/meshfree/mechanics/kernels/passes.h"

const pn_kernels *pn_narrow_kernels(void) {
    return &kernels;
}
