// Cases that move together: sites in one region, or pupils in one class.
//
// Each distinct time of a study is a slot. The cases' innovations are taken to
// correlate equally within a slot, and not at all between slots.
#ifndef SHORTLAG_SHARED_H
#define SHORTLAG_SHARED_H

#include "base/parallel.h"

// Running sums of the cases' values.
typedef struct {
  int slots;
  double *totals; // [slots]
  double squares;
} slot_sums;

slot_sums new_slot_sums(const runner *run, int slots);

// Adds one case's values[count], times `scale`, each to its slot[count].
// Without `values`, each is 1.
void add_to_slots(slot_sums *sums, const int *slot, const double *values,
                  int count, double scale);

// The sum of products over the ordered pairs of different cases in one slot.
double cross_products(const slot_sums *sums);

typedef struct {
  double correlation; // NaN if the cases share too few times to tell
  double allowed;     // the same, but 0 if unknown or negative
  // Two cases' estimates of rho correlate as the square of their innovations
  // do, which multiplies the variance of their mean by 1 + `excess`.
  double excess;
} shared_shocks;

// Each case's `innovations` have a mean square of 1, and `ones` a 1 for each.
shared_shocks find_shocks(const slot_sums *innovations, const slot_sums *ones);

#endif
