#include <fftw3.h>

typedef double real;
#define FFTW(name) fftw_##name
#define PRECISION pn_double_precision

#include "solver/fourier/precision_body.h"
