#include "bridge/simulate.h"
#include "bridge/routines.h"

#include <limits.h>
#include <string.h>

static int copy_coefficients(SEXP process, const char *name, double *to) {
  const int order = length_of(field(process, name));
  if (order > MAX_ORDER) {
    Rf_error("shortlag: the field `%s` is too long", name);
  }
  if (order > 0) {
    memcpy(to, doubles_field(process, name, order), (size_t)order * sizeof *to);
  }
  return order;
}

model as_model(SEXP process) {
  model m = {.innovations =
                 (innovation_kind)int_field(process, "kind", 0, STUDENT),
             .parameter = double_field(process, "parameter"),
             .noise_sd = double_field(process, "noise"),
             .stationary = flag_field(process, "stationary"),
             .burn_in = int_field(process, "burn_in", 0, INT_MAX / 4)};
  m.p = copy_coefficients(process, "ar", m.ar);
  m.q = copy_coefficients(process, "ma", m.ma);
  if (!(m.parameter > 0 && m.parameter < 1e9) || !prepare_model(&m)) {
    Rf_error("shortlag: the model is not valid");
  }
  return m;
}

int64_t count_field(SEXP list, const char *name) {
  return int_field(list, name, 0, INT_MAX);
}

SEXP is_stationary(SEXP ar) {
  model m = {0};
  m.p = copy_coefficients(ar, "ar", m.ar);
  return Rf_ScalarLogical(prepare_model(&m));
}

SEXP simulate_model(SEXP process, SEXP spec, SEXP seed, SEXP engine) {
  const runner run = as_runner(engine);
  const model m = as_model(process);
  const int length = int_field(spec, "n", 1, INT_MAX / 4);
  const int count = int_field(spec, "nsim", 1, INT_MAX);
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, length, count));
  simulate_series(&run, &m, length, as_seed(seed), count_field(spec, "first"),
                  count, REAL(out));
  UNPROTECT(1);
  return out;
}

static const int *as_columns(const runner *run, SEXP columns, const int limit) {
  const double *numbers = as_doubles(columns, 1);
  int *which = new_ints(run, length_of(columns));
  for (int k = 0; k < length_of(columns); k++) {
    if (!(numbers[k] >= 0 && numbers[k] < limit)) {
      Rf_error("shortlag: the field `columns` is out of range");
    }
    which[k] = (int)numbers[k];
  }
  return which;
}

SEXP tally_study(const runner *run, const study *design, SEXP keep) {
  SEXP columns = field(keep, "columns");
  tally kept = {.which = as_columns(run, columns, design->columns),
                .count = length_of(columns)};
  if (!Rf_isNull(field(keep, "centres"))) {
    kept.centres = doubles_field(keep, "centres", kept.count);
  }
  if (!Rf_isNull(field(keep, "thresholds"))) {
    kept.thresholds = doubles_field(keep, "thresholds", kept.count);
    kept.threshold_count = length_of(field(keep, "thresholds")) / kept.count;
  }
  const char *names[] = {"sums", "values", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  double *totals =
      add_doubles(out, 0, (R_xlen_t)kept.count * sums_per_column(&kept));
  if (flag_field(keep, "store")) {
    kept.values = add_doubles(out, 1, kept.count * design->replicates);
  }
  run_study(run, design, &kept, totals);
  UNPROTECT(1);
  return out;
}
