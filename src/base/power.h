#ifndef SHORTLAG_POWER_H
#define SHORTLAG_POWER_H

#include <math.h>

// A whole power of numbers up to 1, by squaring, which is several times faster
// than logarithms. Results stop at exp(-depth), so that later products stay
// clear of slow, subnormal numbers.
typedef struct {
  unsigned exponent;
  double least;
} bounded_power;

static inline bounded_power new_power(const int exponent, const double depth) {
  return (bounded_power){(unsigned)exponent, exp(-depth / exponent)};
}

#endif
