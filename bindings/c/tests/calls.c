// Every call of the header, used rightly and wrongly. Run it in a scratch folder.

#include <prejudge.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                              \
  do {                                                                \
    if (!(condition)) {                                               \
      fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
      exit(1);                                                        \
    }                                                                 \
  } while (0)

#define REFUSED(handle, call, cause) \
  CHECK((call) == PREJUDGE_ERROR && strstr(prejudge_error(handle), cause))

#define ADD(handle, ...)                                             \
  do {                                                               \
    const int32_t numbers[] = {__VA_ARGS__};                         \
    for (size_t at = 0; at < sizeof numbers / sizeof *numbers; at++) \
      CHECK(prejudge_add(handle, numbers[at]) == PREJUDGE_OK);       \
  } while (0)

static prejudge *with_passes(const char *passes) {
  prejudge *handle = prejudge_init();
  CHECK(prejudge_set_option(handle, "passes", passes) == PREJUDGE_OK);
  return handle;
}

static void clauses_are_walked_and_a_model_is_extended(void) {
  prejudge *handle = with_passes("all");
  CHECK(prejudge_set_option(handle, "passes", "units,pure") == PREJUDGE_OK);
  CHECK(prejudge_set_option(handle, "disable", "pure") == PREJUDGE_OK);
  CHECK(prejudge_set_option(handle, "compact", "1") == PREJUDGE_OK);
  ADD(handle, 1, 0, -1, 2, -4, 0);
  prejudge_freeze(handle, 4);
  CHECK(prejudge_simplify(handle) == PREJUDGE_UNKNOWN);

  size_t size;
  const int32_t *clauses = prejudge_clauses(handle, &size), expected[] = {1, -2, 0};
  CHECK(size == 3 && memcmp(clauses, expected, sizeof expected) == 0);
  CHECK(prejudge_prefix(handle, &size) != NULL && size == 0);
  CHECK(prejudge_variables(handle) == 2 && prejudge_output_variable(handle, 4) == 2);

  const int32_t model[] = {1, 2, 0}, wrong[] = {-1, 2};
  CHECK(prejudge_extend(handle, PREJUDGE_TRUE, model, 3) == PREJUDGE_TRUE);
  CHECK(prejudge_val(handle, 1) == 1 && prejudge_val(handle, -4) == 4);
  CHECK(prejudge_val(handle, 3) == -3 && prejudge_val(handle, 5) == 0);
  REFUSED(handle, prejudge_extend(handle, PREJUDGE_TRUE, wrong, 2), "does not fit");
  CHECK(prejudge_val(handle, 1) == 0);
  prejudge_release(handle);
}

static void a_false_qbf_has_its_counter_move(void) {
  prejudge *handle = with_passes("none");
  prejudge_quantify(handle, PREJUDGE_FORALL, 1);
  prejudge_quantify(handle, PREJUDGE_EXISTS, 2);
  ADD(handle, 1, 2, 0, 1, -2, 0);
  CHECK(prejudge_simplify(handle) == PREJUDGE_UNKNOWN);
  size_t size;
  const int32_t *prefix = prejudge_prefix(handle, &size);
  CHECK(size == 2 && prefix[0] == -1 && prefix[1] == 2);
  CHECK(prejudge_solve(handle) == PREJUDGE_FALSE && prejudge_val(handle, 1) == -1);
  prejudge_release(handle);
}

static void one_simplification_serves_many_assumptions(void) {
  prejudge *handle = prejudge_init();
  ADD(handle, -1, 2, 0, -2, 3, 0);
  prejudge_freeze(handle, 3);
  prejudge_freeze(handle, 9);
  prejudge_assume(handle, 1);
  CHECK(prejudge_solve(handle) == PREJUDGE_TRUE && prejudge_val(handle, 2) == 2);

  prejudge_assume(handle, 9);
  prejudge_assume(handle, -3);
  prejudge_assume(handle, 1);
  CHECK(prejudge_solve(handle) == PREJUDGE_FALSE);
  CHECK(prejudge_failed(handle, 1) && prejudge_failed(handle, -3) && !prejudge_failed(handle, 9));

  prejudge_assume(handle, 2);
  REFUSED(handle, prejudge_solve(handle), "variable 2 was not frozen");
  ADD(handle, -3, 0);
  CHECK(prejudge_solve(handle) == PREJUDGE_TRUE && prejudge_val(handle, 1) == -1);
  prejudge_release(handle);
}

static int stop_at_third_question(void *questions) { return ++*(int *)questions >= 3; }

static void the_callback_ends_one_call_and_not_the_next(void) {
  // With variable 1 true, there is one pigeon too many, which no search shows in time.
  enum { HOLES = 20 };
  prejudge *handle = with_passes("none");
  for (int pigeon = 0; pigeon <= HOLES; pigeon++) {
    for (int hole = 0; hole < HOLES; hole++) prejudge_add(handle, 2 + pigeon * HOLES + hole);
    ADD(handle, -1, 0);
    for (int other = 0; other < pigeon; other++)
      for (int hole = 0; hole < HOLES; hole++)
        ADD(handle, -(2 + pigeon * HOLES + hole), -(2 + other * HOLES + hole), 0);
  }
  prejudge_freeze(handle, 1);
  CHECK(prejudge_simplify(handle) == PREJUDGE_UNKNOWN);
  int questions = 0;
  prejudge_set_terminate(handle, &questions, stop_at_third_question);
  prejudge_assume(handle, 1);
  CHECK(prejudge_solve(handle) == PREJUDGE_UNKNOWN && questions == 3);
  prejudge_set_terminate(handle, NULL, NULL);
  prejudge_assume(handle, -1);
  CHECK(prejudge_solve(handle) == PREJUDGE_TRUE);
  prejudge_release(handle);
}

static void a_run_that_is_stopped_at_once_decides_nothing(void) {
  prejudge *handle = prejudge_init();
  int questions = 2;
  prejudge_set_terminate(handle, &questions, stop_at_third_question);
  ADD(handle, 1, 2, 0);
  size_t size;
  CHECK(prejudge_simplify(handle) == PREJUDGE_UNKNOWN);
  CHECK(prejudge_clauses(handle, &size) != NULL && size == 3);
  prejudge_release(handle);
}

static void a_proof_is_written(void) {
  prejudge *handle = prejudge_init();
  CHECK(prejudge_set_option(handle, "proof", "calls.drat") == PREJUDGE_OK);
  ADD(handle, 1, 0, -1, 0);
  CHECK(prejudge_simplify(handle) == PREJUDGE_FALSE);
  CHECK(prejudge_extend(handle, PREJUDGE_UNKNOWN, NULL, 0) == PREJUDGE_FALSE);
  prejudge_release(handle);
  FILE *proof = fopen("calls.drat", "r");
  CHECK(proof != NULL && fgetc(proof) == '0');
  fclose(proof);
}

static void wrong_use_is_an_error_with_its_cause(void) {
  size_t size = 1;
  REFUSED(NULL, prejudge_add(NULL, 1), "NULL");
  CHECK(prejudge_clauses(NULL, &size) == NULL && size == 0 && prejudge_val(NULL, 1) == 0);
  prejudge_release(NULL);

  prejudge *handle = prejudge_init();
  CHECK(*prejudge_error(handle) == '\0');
  REFUSED(handle, prejudge_set_option(handle, "speed", "1"), "no such option");
  REFUSED(handle, prejudge_set_option(handle, "passes", "peak"), "no pass is named");
  REFUSED(handle, prejudge_set_option(handle, "time-limit", "-1"), "time-limit");
  REFUSED(handle, prejudge_set_option(handle, "vivify.length", "0"), "vivify.length");
  REFUSED(handle, prejudge_set_option(handle, "k", NULL), "NULL");
  REFUSED(handle, prejudge_variables(handle), "not been simplified");
  ADD(handle, 1);
  REFUSED(handle, prejudge_simplify(handle), "has no 0");
  ADD(handle, 0);
  CHECK(prejudge_simplify(handle) == PREJUDGE_TRUE);
  REFUSED(handle, prejudge_simplify(handle), "already");
  REFUSED(handle, prejudge_extend(handle, 1, NULL, 0), "the verdict is 1");
  REFUSED(handle, prejudge_extend(handle, PREJUDGE_TRUE, NULL, 1), "NULL");
  CHECK(prejudge_clauses(handle, NULL) == NULL);
  prejudge_release(handle);
}

static void a_failure_in_building_the_formula_stays(void) {
  const char *causes[] = {"not a literal", "not a variable", "neither",     "missing.cnf",
                          "not a literal", "bound twice",    "not in the outermost"};
  for (size_t at = 0; at < sizeof causes / sizeof *causes; at++) {
    prejudge *handle = prejudge_init();
    prejudge_quantify(handle, PREJUDGE_FORALL, 1);
    if (at == 0) prejudge_add(handle, INT32_MIN);
    if (at == 1) prejudge_freeze(handle, -1);
    if (at == 2) prejudge_quantify(handle, 'x', 2);
    if (at == 3) prejudge_read(handle, "missing.cnf");
    if (at == 4) prejudge_assume(handle, 0);
    if (at == 5) prejudge_quantify(handle, PREJUDGE_EXISTS, 1);
    if (at == 6) prejudge_freeze(handle, 1);
    REFUSED(handle, prejudge_simplify(handle), causes[at]);
    REFUSED(handle, prejudge_solve(handle), causes[at]);
    prejudge_release(handle);
  }
}

static int stop_now(void *data) { return data == NULL; }

static void checks_and_methods_report_and_can_be_ended(void) {
  FILE *proof = fopen("given.drat", "w");
  fputs("2 0\n0\n", proof);
  fclose(proof);
  prejudge *handle = prejudge_init();
  ADD(handle, 1, 2, 0, -1, 2, 0, 1, -2, 0);
  REFUSED(handle, prejudge_check(handle, "given.drat", NULL), "given.drat");
  ADD(handle, -1, -2, 0);
  CHECK(prejudge_check(handle, "given.drat", "trimmed.lrat") == PREJUDGE_FALSE);
  CHECK(prejudge_check(handle, "trimmed.lrat", NULL) == PREJUDGE_FALSE);
  CHECK(prejudge_analyze(handle) == 1 && strstr(prejudge_report(handle), "Q-width"));
  CHECK(prejudge_consistency(handle, "ac") == PREJUDGE_UNKNOWN);
  CHECK(prejudge_consistency(handle, "pac") == PREJUDGE_FALSE);
  REFUSED(handle, prejudge_consistency(handle, "guess"), "no such method");

  prejudge_set_terminate(handle, NULL, stop_now);
  CHECK(prejudge_check(handle, "given.drat", NULL) == PREJUDGE_UNKNOWN);
  CHECK(prejudge_consistency(handle, "pac") == PREJUDGE_UNKNOWN);
  CHECK(prejudge_analyze(handle) == 0 && strstr(prejudge_report(handle), "stopped"));
  prejudge_release(handle);
}

static void either_player_gets_functions(void) {
  const char *texts[] = {"p cnf 2 2\na 1 0\ne 2 0\n", "p cnf 2 2\ne 1 0\na 2 0\n"};
  const int verdicts[] = {PREJUDGE_TRUE, PREJUDGE_FALSE};
  for (int at = 0; at < 2; at++) {
    FILE *file = fopen("copy.qdimacs", "w");
    fprintf(file, "%s1 -2 0\n-1 2 0\n", texts[at]);
    fclose(file);
    prejudge *handle = prejudge_init();
    prejudge_read(handle, "copy.qdimacs");
    CHECK(prejudge_functions(handle, "strategy.aig") == verdicts[at]);
    CHECK(prejudge_check(handle, "strategy.aig", NULL) == verdicts[at]);
    prejudge_release(handle);
  }
  prejudge *handle = prejudge_init();
  ADD(handle, 1, 0, -1, 0);
  REFUSED(handle, prejudge_functions(handle, "none.aig"), "no universal");
  prejudge_release(handle);
}

static void models_are_counted(void) {
  prejudge *handle = prejudge_init();
  ADD(handle, 1, 2, 3, 0);
  CHECK(prejudge_count(handle) == PREJUDGE_TRUE && strcmp(prejudge_report(handle), "7") == 0);
  prejudge_show(handle, 1);
  prejudge_show(handle, 2);
  prejudge_weigh(handle, 1, "1/3");
  prejudge_weigh(handle, -1, "2");
  CHECK(prejudge_count(handle) == PREJUDGE_TRUE && strcmp(prejudge_report(handle), "14/3") == 0);
  CHECK(prejudge_write_for(handle, "counter", "counted.cnf", NULL) == PREJUDGE_TRUE);
  REFUSED(handle, prejudge_write_for(handle, "counter", "counted.cnf", "map"), "no map");
  prejudge_release(handle);

  handle = prejudge_init();
  prejudge_read(handle, "counted.cnf");
  CHECK(prejudge_count(handle) == PREJUDGE_TRUE && strcmp(prejudge_report(handle), "14/3") == 0);
  prejudge_release(handle);
}

int main(void) {
  CHECK(strncmp(prejudge_signature(), "prejudge ", strlen("prejudge ")) == 0);
  clauses_are_walked_and_a_model_is_extended();
  a_false_qbf_has_its_counter_move();
  one_simplification_serves_many_assumptions();
  the_callback_ends_one_call_and_not_the_next();
  a_run_that_is_stopped_at_once_decides_nothing();
  a_proof_is_written();
  either_player_gets_functions();
  models_are_counted();
  checks_and_methods_report_and_can_be_ended();
  wrong_use_is_an_error_with_its_cause();
  a_failure_in_building_the_formula_stays();
  return 0;
}
