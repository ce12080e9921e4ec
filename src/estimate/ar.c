#include "estimate/ar.h"

static void find_stretches(const runner *run, ar_design *design,
                           const int burst) {
  const pattern *p = &design->series;
  design->stretches = run->allocate((size_t)p->observed, sizeof(stretch));
  design->stretch_count = 0;
  int *gaps = new_ints(run, p->length);
  for (int i = 0; i < p->observed;) {
    stretch span = {p->times[i], p->times[i], 0, gaps};
    for (i++; i < p->observed && p->times[i] / burst == span.first / burst;
         i++) {
      while (++span.last < p->times[i]) {
        gaps[span.gap_count++] = span.last;
      }
    }
    if (span.last == span.first) {
      gaps[span.gap_count++] = ++span.last;
    }
    gaps += span.gap_count;
    design->stretches[design->stretch_count++] = span;
  }
}

static void find_intervals(const runner *run, ar_design *design,
                           const int burst) {
  const pattern *p = &design->series;
  int *class_by_interval = new_ints(run, p->length);
  design->class_of = new_ints(run, p->observed);
  design->intervals = new_ints(run, MAX_INTERVALS);
  design->interval_count = 1;
  for (int i = 1; i < p->observed; i++) {
    const int interval = p->times[i] - p->times[i - 1];
    if (p->times[i] / burst != p->times[i - 1] / burst) {
      continue;
    }
    if (class_by_interval[interval] == 0) {
      design->intervals[design->interval_count] = interval;
      class_by_interval[interval] = design->interval_count++;
    }
    design->class_of[i] = class_by_interval[interval];
  }
}

void prepare_ar_design(const runner *run, ar_design *design, const int burst) {
  const pattern *p = &design->series;
  design->chains = 0;
  for (int i = design->order; i < p->observed; i++) {
    design->chains +=
        p->times[i] - p->times[i - design->order] == design->order;
  }
  find_stretches(run, design, burst);
  design->interval_count = 0;
  if (design->order == 1 && gap_count(&design->series) > 0) {
    find_intervals(run, design, burst);
  }
}
