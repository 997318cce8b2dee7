/* Functions for the tests, with as much of AMPL's interface as they need. */
#include <math.h>
#include <string.h>

typedef struct {
    int n, nr, *at;
    double *ra;
    const char **sa;
    double *derivs, *hes;
    char *dig;
    void *funcinfo, *exports, *f, *tva;
    const char *error;
} Arguments;

typedef struct Exports {
    void *errors;
    void (*add)(const char *, double (*)(Arguments *), int, int, void *, struct Exports *);
} Exports;

/* x * x * y, doubled if the string between them says so. It refuses a negative x. */
static double product(Arguments *a) {
    double x = a->ra[0], y = a->ra[1], k = strcmp(a->sa[0], "twice") ? 1 : 2;
    if (x < 0) a->error = "x is negative";
    if (a->derivs) a->derivs[0] = 2 * k * x * y, a->derivs[1] = k * x * x;
    if (a->hes) a->hes[0] = 2 * k * y, a->hes[1] = 2 * k * x, a->hes[2] = 0;
    return k * x * x * y;
}

/* The lowest (side -1) or highest (side 1) real root of z^3 + b z^2 + c z + d. */
static double root(Arguments *a, double side) {
    double b = a->ra[0], c = a->ra[1], d = a->ra[2];
    double p = (b * b - 3 * c) / 9, q = (2 * b * b * b - 9 * b * c + 27 * d) / 54, z;
    if (q * q < p * p * p) {
        double angle = acos(q / sqrt(p * p * p)) + (side > 0 ? 2 * M_PI : 0);
        z = -2 * sqrt(p) * cos(angle / 3) - b / 3;
    } else {
        double u = -copysign(cbrt(fabs(q) + sqrt(q * q - p * p * p)), q);
        z = u + (u ? p / u : 0) - b / 3;
    }
    double slope = (3 * z + 2 * b) * z + c, bend = 6 * z + 2 * b;
    double by[3] = {z * z, z, 1}, mixed[3] = {2 * z, 1, 0};
    for (int j = 0, k = 0; j < 3 && a->derivs; j++) {
        a->derivs[j] = -by[j] / slope;
        for (int i = 0; i <= j && a->hes; i++) {
            double zi = a->derivs[i], zj = a->derivs[j];
            a->hes[k++] = -(bend * zi * zj + mixed[i] * zj + mixed[j] * zi) / slope;
        }
    }
    return z;
}

static double lowest(Arguments *a) { return root(a, -1); }
static double highest(Arguments *a) { return root(a, 1); }

void funcadd_ASL(Exports *exports) {
    exports->add("product", product, 1, 3, 0, exports);
    exports->add("cubic_root_l", lowest, 0, 3, 0, exports);
    exports->add("cubic_root_h", highest, 0, 3, 0, exports);
}
