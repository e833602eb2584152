#include <fftw3.h>

typedef double real;
#define FFTW(name) fftw_##name
#define PRECISION pn_double_precision

#include "solver/collocation/fourier/precision_body.h"
