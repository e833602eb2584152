#include "solver/meshfree/recovery/williams.h"

#include <math.h>

/* u_c = √(r/2π) f_c(θ) / 2μ, where f_c is a half-angle wave times (a + b cos θ). */
void pn_williams_gradient(pn_lame lame, int mode, double r, double angle, double gradient[2][2]) {
    double kappa = (lame.lambda + 3 * lame.mu) / (lame.lambda + lame.mu);
    const double a[2][2] = {{kappa, kappa}, {kappa + 2, 2 - kappa}};
    const double b[2][2] = {{-1, -1}, {1, -1}};
    double scale = 1 / (2 * lame.mu * sqrt(2 * M_PI * r));
    for (int c = 0; c < 2; c++) {
        double wave = c == mode ? cos(angle / 2) : sin(angle / 2);
        double wave_slope = c == mode ? -sin(angle / 2) / 2 : cos(angle / 2) / 2;
        double factor = a[mode][c] + b[mode][c] * cos(angle);
        double f = wave * factor;
        double slope = wave_slope * factor - wave * b[mode][c] * sin(angle);
        gradient[c][0] = scale * (cos(angle) * f / 2 - sin(angle) * slope);
        gradient[c][1] = scale * (sin(angle) * f / 2 + cos(angle) * slope);
    }
}
