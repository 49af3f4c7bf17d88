// prejudge, a preprocessor for SAT and QBF. Generated from src/lib.rs by `make header`.
//
// Literals are those of DIMACS. A call that fails gives PREJUDGE_ERROR, or NULL or 0 where it says
// so, and prejudge_error gives the cause. A handle serves one thread at a time.

#ifndef PREJUDGE_H
#define PREJUDGE_H

#include <stddef.h>
#include <stdint.h>

// The call failed.
#define PREJUDGE_ERROR -1

// The call succeeded.
#define PREJUDGE_OK 0

// The formula is not decided.
#define PREJUDGE_UNKNOWN 0

// The formula is satisfiable, or true.
#define PREJUDGE_TRUE 10

// The formula is unsatisfiable, or false.
#define PREJUDGE_FALSE 20

// The existential quantifier.
#define PREJUDGE_EXISTS (int)'e'

// The universal quantifier.
#define PREJUDGE_FORALL (int)'a'

// A formula, from its first literal to its last answer.
typedef struct prejudge prejudge;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The name and version of the library.
const char *prejudge_signature(void);

// A handle with an empty formula, or NULL.
struct prejudge *prejudge_init(void);

// Frees the handle and all that it gave out. NULL is allowed.
void prejudge_release(struct prejudge *handle);

// Why the last call that failed did so, or "". The text lasts until the next call that fails.
const char *prejudge_error(const struct prejudge *handle);

// Sets an option before simplifying. The names are those of the command line, without the dashes in
// front: k, passes, disable, effort, time-limit, memory-limit, threads and proof; compact and
// binary-proof, with the value "1" or "0"; and the keys of `prejudge --set help`.
//
// # Safety
// Each string ends in a zero byte.
int prejudge_set_option(struct prejudge *handle, const char *name, const char *value);

// Has each call that does work call `terminate(data)` about every 10 ms, on the thread
// that made it, and end early once it gives anything but 0. It must not use the handle. NULL
// takes the callback away.
//
// # Safety
// The callback can be called with `data` for as long as it is set.
void prejudge_set_terminate(struct prejudge *handle, void *data, int (*terminate)(void *data));

// Takes the formula from a DIMACS, QDIMACS, QCIR or QCSP file, which may be compressed, in place of
// prejudge_add and prejudge_quantify.
//
// # Safety
// The path ends in a zero byte.
int prejudge_read(struct prejudge *handle, const char *path);

// Adds a literal to the open clause, or ends that clause with 0. After simplifying, a clause may have
// only frozen variables, and counts only for prejudge_solve.
//
// If this call fails, or prejudge_read, prejudge_quantify, prejudge_freeze or prejudge_assume does,
// so do all later ones. It is therefore enough to check the result of simplifying or solving.
int prejudge_add(struct prejudge *handle, int32_t literal_or_zero);

// Binds a variable by PREJUDGE_EXISTS or PREJUDGE_FORALL, inside all that are bound so far. A variable
// that is not bound is existential and outermost.
int prejudge_quantify(struct prejudge *handle, int quantifier, int32_t variable);

// Keeps the models, projected on the frozen variables, as they are. In a QBF the variable must be in
// the outermost existential block.
int prejudge_freeze(struct prejudge *handle, int32_t variable);

// Simplifies the formula, which can be done once. Gives PREJUDGE_TRUE, PREJUDGE_FALSE or
// PREJUDGE_UNKNOWN. Whichever it is, and even if the run was ended early, there is a simplified formula.
int prejudge_simplify(struct prejudge *handle);

// The number of variables of the simplified formula, or PREJUDGE_ERROR.
int32_t prejudge_variables(struct prejudge *handle);

// The clauses of the simplified formula, end to end and each closed by 0, as a solver's `add` takes
// them. Sets `*size` to the count of numbers. They last as long as the handle. NULL on failure.
const int32_t *prejudge_clauses(struct prejudge *handle, size_t *size);

// The variables that the simplified formula binds, outermost first, and negated if they are universal.
// Sets `*size` to their count, which is 0 for CNF. They last as long as the handle. NULL on failure.
const int32_t *prejudge_prefix(struct prejudge *handle, size_t *size);

// The number that a frozen variable has in the simplified formula, which differs from its own only
// under the option compact. 0 if it has none, and on failure.
int32_t prejudge_output_variable(struct prejudge *handle, int32_t variable);

// Turns a solver's answer for the simplified formula into one for the original, which prejudge_val then
// shows. `verdict` is the solver's, and `literals` its model or its move, which is checked. If
// simplifying decided the formula, PREJUDGE_UNKNOWN and no literal are enough. Gives the verdict.
//
// # Safety
// `literals` points to `size` numbers. Zeros among them are skipped.
int prejudge_extend(struct prejudge *handle, int verdict, const int32_t *literals, size_t size);

// Takes a literal of a frozen variable as true in the next prejudge_solve.
int prejudge_assume(struct prejudge *handle, int32_t literal);

// Solves with the embedded solvers under the assumptions, which are then forgotten. Gives
// PREJUDGE_TRUE, PREJUDGE_FALSE, or PREJUDGE_UNKNOWN if it was ended early. If the formula has not been
// simplified, that comes first, with the assumed variables frozen too.
int prejudge_solve(struct prejudge *handle);

// The value of a literal of the original, after prejudge_extend or prejudge_solve: the literal if it is
// true, its negation if it is false, and 0 if the answer gives it no value.
int32_t prejudge_val(struct prejudge *handle, int32_t literal);

// 1 if the assumption is in the core of the last prejudge_solve, and else 0. The assumptions of the core
// are enough to make the formula false.
int prejudge_failed(struct prejudge *handle, int32_t literal);

// Counts only the distinct values of the variables given so, as a `c p show` line does. 0 adds none, and
// so asks for an empty projection if no other call follows.
int prejudge_show(struct prejudge *handle, int32_t variable_or_zero);

// Gives a literal a weight in the count: a decimal such as "0.3", or a fraction such as "1/3".
//
// # Safety
// The weight ends in a zero byte.
int prejudge_weigh(struct prejudge *handle, int32_t literal, const char *weight);

// Puts the exact count of the models in prejudge_report, as an integer or as a fraction such as "13/5".
// Gives PREJUDGE_TRUE, PREJUDGE_FALSE if there is no model, or PREJUDGE_UNKNOWN if it was ended early.
//
// This call and the next five come before simplifying, and leave the formula as it is.
int prejudge_count(struct prejudge *handle);

// Writes the formula, simplified for a "counter" or a "sampler", to a file. A sampler's map goes to
// `map`, unless that is NULL. Gives the verdict.
//
// # Safety
// Each string ends in a zero byte.
int prejudge_write_for(struct prejudge *handle, const char *program, const char *path, const char *map);

// Solves the formula, and writes the winner's Skolem or Herbrand functions in AIGER: as ASCII if the path
// ends in ".aag". Gives the verdict, PREJUDGE_UNKNOWN if solving was ended early, and PREJUDGE_ERROR if
// there is a verdict but no functions.
//
// # Safety
// The path ends in a zero byte.
int prejudge_functions(struct prejudge *handle, const char *path);

// Checks a file with a proof, functions or a solver's answer, as `prejudge check` does. Gives the verdict
// that it establishes, PREJUDGE_UNKNOWN if the check was ended early, and PREJUDGE_ERROR if the file does
// not hold. Unless `lrat` is NULL, the needed part of a refutation is written there.
//
// # Safety
// Each path ends in a zero byte.
int prejudge_check(struct prejudge *handle, const char *certificate, const char *lrat);

// Puts the report of `prejudge analyze` in prejudge_report. Gives 1, or 0 if it was ended early.
int prejudge_analyze(struct prejudge *handle);

// Runs a method of `prejudge consistency`, such as "pac", with the options k and threads. Gives the
// verdict, which is PREJUDGE_UNKNOWN too if it was ended early.
//
// # Safety
// The name ends in a zero byte.
int prejudge_consistency(struct prejudge *handle, const char *method);

// What the last of those six calls found, or why it was ended early. It lasts until the next of them.
const char *prejudge_report(const struct prejudge *handle);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PREJUDGE_H */
