#include "base/interpolate.h"

#include <math.h>

place locate(const double *values, const int count, const ptrdiff_t stride,
             const double x) {
  int index = 0;
  while (index < count - 2 && values[(index + 1) * stride] < x) {
    index++;
  }
  const double low = values[index * stride];
  const double high = values[(index + 1) * stride];
  if (isnan(x)) {
    return (place){index, NAN};
  }
  return (place){index, x <= low    ? 0
                        : x >= high ? 1
                                    : (x - low) / (high - low)};
}
