#include "bridge/simulate.h"
#include "bridge/routines.h"

#include <limits.h>
#include <string.h>

static name_list INNOVATION_NAMES = {
    [NORMAL] = "normal", [UNIFORM] = "uniform", [EXPONENTIAL] = "exponential",
    [GAMMA] = "gamma",   [STUDENT] = "t",       NULL};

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
  model m = {.innovations = (innovation_kind)choice_field(
                 process, "innovations", INNOVATION_NAMES),
             .parameter = double_field(process, "parameter"),
             .noise_sd = double_field(process, "noise"),
             .stationary = flag_field(process, "stationary"),
             .burn_in = int_field(process, "burn_in", 0, INT_MAX / 4)};
  m.scale_count = length_of(field(process, "scales"));
  m.scales = doubles_field(process, "scales", 0);
  m.p = copy_coefficients(process, "ar", m.ar);
  m.q = copy_coefficients(process, "ma", m.ma);
  if (!(m.parameter > 0 && m.parameter < 1e9) || !prepare_model(&m)) {
    Rf_error("shortlag: the model is not valid");
  }
  return m;
}

SEXP convert_autoregression(SEXP x, SEXP spec) {
  static name_list kinds = {"coefficients", "partials", NULL};
  const bool to_partials = choice_field(spec, "to", kinds);
  SEXP out = pack_doubles(as_doubles(x, 0), length_of(x));
  (to_partials ? coefficients_to_partials
               : partials_to_coefficients)(REAL(out), length_of(x));
  return out;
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

SEXP tally_study(const runner *run, const study *design, name_list names,
                 SEXP keep) {
  SEXP columns = field(keep, "columns");
  int *which = new_ints(run, length_of(columns));
  for (int k = 0; k < length_of(columns); k++) {
    which[k] = name_index(columns, k, names);
  }
  tally kept = {.which = which, .count = length_of(columns)};
  if (!Rf_isNull(field(keep, "centres"))) {
    kept.centres = doubles_field(keep, "centres", kept.count);
  }
  if (!Rf_isNull(field(keep, "thresholds"))) {
    kept.thresholds = doubles_field(keep, "thresholds", kept.count);
    kept.threshold_count = length_of(field(keep, "thresholds")) / kept.count;
  }
  const int rows = sums_per_column(&kept);
  const R_xlen_t stored = flag_field(keep, "store") ? design->replicates : 0;
  double *totals = new_doubles(run, (ptrdiff_t)kept.count * rows);
  SEXP values = PROTECT(Rf_allocMatrix(REALSXP, (int)stored, kept.count));
  kept.values = stored > 0 ? REAL(values) : NULL;
  run_study(run, design, &kept, totals);
  SEXP out =
      PROTECT(pack_list((part[]){{"sums", totals, rows, kept.count}, {0}}));
  out = with_element(out, "values", values);
  UNPROTECT(2);
  return out;
}
