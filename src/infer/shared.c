#include "infer/shared.h"

#include "base/weights.h"

#include <math.h>

// With fewer ordered pairs, a correlation would be little but noise.
static const double FEWEST_PAIRS = 20;

slot_sums new_slot_sums(const runner *run, const int slots) {
  return (slot_sums){slots, new_doubles(run, slots), 0};
}

void add_to_slots(slot_sums *sums, const int *slot, const double *values,
                  const int count, const double scale) {
  for (int i = 0; i < count; i++) {
    const double value = values ? scale * values[i] : 1;
    sums->totals[slot[i]] += value;
    sums->squares += value * value;
  }
}

double cross_products(const slot_sums *sums) {
  return weighted_total(sums->totals, sums->totals, sums->slots) -
         sums->squares;
}

shared_shocks find_shocks(const slot_sums *innovations, const slot_sums *ones) {
  const double pairs = cross_products(ones);
  if (pairs < FEWEST_PAIRS) {
    return (shared_shocks){NAN, 0, 0};
  }
  const double correlation = fmin(cross_products(innovations) / pairs, 1);
  const double allowed = fmax(correlation, 0);
  return (shared_shocks){correlation, allowed,
                         allowed * allowed * pairs / ones->squares};
}
