#include "bridge/bridge.h"

#include "base/random.h"
#include "bridge/routines.h"

#include <R_ext/Memory.h>
#include <R_ext/Utils.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

name_list ISA_NAMES = {[ISA_PORTABLE] = "portable",
                       [ISA_AVX2] = "avx2",
                       [ISA_AVX512] = "avx512",
                       [ISA_COUNT] = NULL};

static long loading_process;

void remember_process(void) {
  loading_process = getpid();
}

SEXP end_threads(void) {
  if (getpid() == loading_process) {
    dismiss_helpers();
  }
  return R_NilValue;
}

static void *allocate(const size_t count, const size_t size) {
  const size_t alignment = MAX_LANES * sizeof(double);
  if (count > ((size_t)R_XLEN_T_MAX - alignment) / size) {
    Rf_error("shortlag: the job is too large to allocate");
  }
  char *memory = R_alloc(count * size + alignment, 1);
  return memory + (alignment - (uintptr_t)memory % alignment);
}

static void pause_for_r(void *context, const double fraction_done) {
  R_CheckUserInterrupt();
  SEXP report = context;
  if (Rf_isFunction(report)) {
    SEXP fraction = PROTECT(Rf_ScalarReal(fraction_done));
    SEXP call = PROTECT(Rf_lang2(report, fraction));
    Rf_eval(call, R_BaseEnv);
    UNPROTECT(2);
  }
}

runner as_runner(SEXP engine) {
  int isa = choice_field(engine, "simd", ISA_NAMES);
  while (!isa_supported((instruction_set)isa)) {
    isa--;
  }
  int threads = int_field(engine, "threads", 1, MAX_THREADS);
  // The helpers do not survive a fork.
  if (getpid() != loading_process) {
    threads = 1;
  }
  return (runner){.isa = (instruction_set)isa,
                  .threads = threads,
                  .allocate = allocate,
                  .pause = pause_for_r,
                  .context = field(engine, "report")};
}

uint64_t as_seed(SEXP seed) {
  const double *words = as_doubles(seed, 1);
  uint64_t mixed = 0;
  for (int i = 0; i < length_of(seed); i++) {
    mixed = derive_seed(mixed, (uint64_t)words[i]);
  }
  return mixed;
}

int length_of(SEXP x) {
  return Rf_length(x);
}

double *as_doubles(SEXP x, const R_xlen_t length) {
  if (TYPEOF(x) != REALSXP || XLENGTH(x) < length) {
    Rf_error("shortlag: a numeric vector has the wrong type or length");
  }
  return REAL(x);
}

static SEXP find_field(SEXP list, const char *name) {
  if (TYPEOF(list) == VECSXP) {
    SEXP names = Rf_getAttrib(list, R_NamesSymbol);
    for (int i = 0; i < length_of(names); i++) {
      if (strcmp(CHAR(STRING_ELT(names, i)), name) == 0) {
        return VECTOR_ELT(list, i);
      }
    }
  }
  return NULL;
}

bool has_field(SEXP list, const char *name) {
  SEXP found = find_field(list, name);
  return found && !Rf_isNull(found);
}

SEXP field(SEXP list, const char *name) {
  SEXP found = find_field(list, name);
  if (!found) {
    Rf_error("shortlag: the field `%s` is missing", name);
  }
  return found;
}

double *doubles_field(SEXP list, const char *name, const R_xlen_t length) {
  return as_doubles(field(list, name), length);
}

double double_field(SEXP list, const char *name) {
  return Rf_asReal(field(list, name));
}

int int_field(SEXP list, const char *name, const int lowest,
              const int highest) {
  const double value = double_field(list, name);
  if (!(value >= lowest && value <= highest)) {
    Rf_error("shortlag: the field `%s` is out of range", name);
  }
  return (int)value;
}

bool flag_field(SEXP list, const char *name) {
  return int_field(list, name, 0, 1) == 1;
}

int *indices_field(const runner *run, SEXP list, const char *name,
                   const int length, const int limit) {
  const double *numbers = doubles_field(list, name, length);
  int *indices = new_ints(run, length);
  for (int i = 0; i < length; i++) {
    if (!(numbers[i] >= 1 && numbers[i] <= limit)) {
      Rf_error("shortlag: the field `%s` is out of range", name);
    }
    indices[i] = (int)numbers[i] - 1;
  }
  return indices;
}

int64_t count_field(SEXP list, const char *name) {
  return int_field(list, name, 0, INT_MAX);
}

int name_index(SEXP strings, const int i, name_list names) {
  const bool readable = TYPEOF(strings) == STRSXP && i < length_of(strings);
  for (int k = 0; readable && names[k]; k++) {
    if (strcmp(CHAR(STRING_ELT(strings, i)), names[k]) == 0) {
      return k;
    }
  }
  Rf_error("shortlag: a choice is not one of `%s` and the like", names[0]);
}

int choice_field(SEXP list, const char *name, name_list names) {
  return name_index(field(list, name), 0, names);
}
