#include <fftw3.h>

typedef float real;
#define FFTW(name) fftwf_##name
#define PRECISION pn_single_precision

#include "solver/collocation/fourier/precision_body.h"
