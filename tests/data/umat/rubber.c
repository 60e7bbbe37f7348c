/* Yeoh's rubber, from DFGRD1. It leaves DDSDDE empty. PROPS: c10, c20, c30, K. */
#include <aba_for_c.h>
#include <math.h>

void FOR_NAME(umat, UMAT)(double* stress, double* statev, double* ddsdde, double* sse, double* spd, double* scd,
                          double* rpl, double* ddsddt, double* drplde, double* drpldt, double* stran, double* dstran,
                          double* time, double* dtime, double* temp, double* dtemp, double* predef, double* dpred,
                          char* cmname, int* ndi, int* nshr, int* ntens, int* nstatv, double* props, int* nprops,
                          double* coords, double* drot, double* pnewdt, double* celent, double* dfgrd0, double* f) {
  const int rows[] = {0, 1, 2, 0, 0, 1}, columns[] = {0, 1, 2, 1, 2, 2};
  const double volume = f[0] * (f[4] * f[8] - f[5] * f[7]) - f[1] * (f[3] * f[8] - f[5] * f[6]) +
                        f[2] * (f[3] * f[7] - f[4] * f[6]);
  const double scale = 1 / cbrt(volume * volume);
  double left[6];
  for (int k = 0; k < 6; ++k) {
    const int i = rows[k], j = columns[k];
    left[k] = scale * (f[i] * f[j] + f[3 + i] * f[3 + j] + f[6 + i] * f[6 + j]);
  }
  const double first = left[0] + left[1] + left[2], x = first - 3;
  const double modulus = 2 * (props[0] + x * (2 * props[1] + 3 * props[2] * x)) / volume;
  for (int k = 0; k < *ntens; ++k)
    stress[k] = k < 3 ? modulus * (left[k] - first / 3) + props[3] * (volume - 1) : modulus * left[k];
}
