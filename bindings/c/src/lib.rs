//! The functions of `prejudge.h`, whose comments are the header's. Each checks its pointers, and hands
//! over to the [`Handle`] under a guard against panics.

mod handle;
mod options;

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

pub use handle::Handle;
use handle::{Outcome, Terminate};
use prejudge::{Quantifier, Verdict};

/// The call failed.
pub const PREJUDGE_ERROR: c_int = -1;
/// The call succeeded.
pub const PREJUDGE_OK: c_int = 0;
/// The formula is not decided.
pub const PREJUDGE_UNKNOWN: c_int = 0;
/// The formula is satisfiable, or true.
pub const PREJUDGE_TRUE: c_int = 10;
/// The formula is unsatisfiable, or false.
pub const PREJUDGE_FALSE: c_int = 20;
/// The existential quantifier.
pub const PREJUDGE_EXISTS: c_int = 'e' as c_int;
/// The universal quantifier.
pub const PREJUDGE_FORALL: c_int = 'a' as c_int;

/// The name and version of the library.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_signature() -> *const c_char {
    concat!("prejudge ", env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// A handle with an empty formula, or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_init() -> Option<Box<Handle>> {
    std::panic::catch_unwind(Box::default).ok()
}

/// Frees the handle and all that it gave out. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_release(handle: Option<Box<Handle>>) {
    // There is nobody left to tell of a failure.
    let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| drop(handle)));
}

/// Why the last call that failed did so, or "". The text lasts until the next call that fails.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_error(handle: Option<&Handle>) -> *const c_char {
    handle.map_or(c"the handle is NULL", Handle::error).as_ptr()
}

/// Sets an option before simplifying. The names are those of the command line, without the dashes in
/// front: k, passes, disable, effort, time-limit, memory-limit, threads and proof; compact and
/// binary-proof, with the value "1" or "0"; and the keys of `prejudge --set help`.
///
/// # Safety
/// Each string ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn prejudge_set_option(
    handle: Option<&mut Handle>,
    name: *const c_char,
    value: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    status(guarded(handle, |handle| unsafe { handle.set_option(text(name)?, text(value)?) }))
}

/// Has each call that does work call `terminate(data)` about every 10 ms, on the thread
/// that made it, and end early once it gives anything but 0. It must not use the handle. NULL
/// takes the callback away.
///
/// # Safety
/// The callback can be called with `data` for as long as it is set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn prejudge_set_terminate(
    handle: Option<&mut Handle>,
    data: *mut c_void,
    terminate: Option<unsafe extern "C" fn(data: *mut c_void) -> c_int>,
) {
    if let Some(handle) = handle {
        // SAFETY: the caller's promise.
        let ask = |call: unsafe extern "C" fn(_) -> c_int| -> Terminate {
            Box::new(move || unsafe { call(data) } != 0)
        };
        handle.terminate = terminate.map(ask);
    }
}

/// Takes the formula from a DIMACS, QDIMACS, QCIR or QCSP file, which may be compressed, in place of
/// prejudge_add and prejudge_quantify.
///
/// # Safety
/// The path ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn prejudge_read(handle: Option<&mut Handle>, path: *const c_char) -> c_int {
    // SAFETY: the caller's promise.
    status(building(handle, |handle| handle.read(unsafe { text(path) }?)))
}

/// Adds a literal to the open clause, or ends that clause with 0. After simplifying, a clause may have
/// only frozen variables, and counts only for prejudge_solve.
///
/// If this call fails, or prejudge_read, prejudge_quantify, prejudge_freeze or prejudge_assume does,
/// so do all later ones. It is therefore enough to check the result of simplifying or solving.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_add(handle: Option<&mut Handle>, literal_or_zero: i32) -> c_int {
    status(building(handle, |handle| handle.add(literal_or_zero)))
}

/// Binds a variable by PREJUDGE_EXISTS or PREJUDGE_FORALL, inside all that are bound so far. A variable
/// that is not bound is existential and outermost.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_quantify(
    handle: Option<&mut Handle>,
    quantifier: c_int,
    variable: i32,
) -> c_int {
    status(building(handle, |handle| match quantifier {
        PREJUDGE_EXISTS => handle.quantify(Quantifier::Exists, variable),
        PREJUDGE_FORALL => handle.quantify(Quantifier::Forall, variable),
        _ => Err(format!("{quantifier} is neither PREJUDGE_EXISTS nor PREJUDGE_FORALL").into()),
    }))
}

/// Keeps the models, projected on the frozen variables, as they are. In a QBF the variable must be in
/// the outermost existential block.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_freeze(handle: Option<&mut Handle>, variable: i32) -> c_int {
    status(building(handle, |handle| handle.freeze(variable)))
}

/// Simplifies the formula, which can be done once. Gives PREJUDGE_TRUE, PREJUDGE_FALSE or
/// PREJUDGE_UNKNOWN. Whichever it is, and even if the run was ended early, there is a simplified formula.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_simplify(handle: Option<&mut Handle>) -> c_int {
    verdict_code(guarded(handle, Handle::simplify))
}

/// The number of variables of the simplified formula, or PREJUDGE_ERROR.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_variables(handle: Option<&mut Handle>) -> i32 {
    let count = |handle: &mut Handle| Ok(handle.ready()?.solver.simplified().formula.var_count());
    guarded(handle, count).map_or(PREJUDGE_ERROR, u32::cast_signed)
}

/// The clauses of the simplified formula, end to end and each closed by 0, as a solver's `add` takes
/// them. Sets `*size` to the count of numbers. They last as long as the handle. NULL on failure.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_clauses(
    handle: Option<&mut Handle>,
    size: Option<&mut usize>,
) -> *const i32 {
    list(handle, size, |handle| Ok(&handle.ready()?.clauses))
}

/// The variables that the simplified formula binds, outermost first, and negated if they are universal.
/// Sets `*size` to their count, which is 0 for CNF. They last as long as the handle. NULL on failure.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_prefix(
    handle: Option<&mut Handle>,
    size: Option<&mut usize>,
) -> *const i32 {
    list(handle, size, |handle| Ok(&handle.ready()?.prefix))
}

/// The number that a frozen variable has in the simplified formula, which differs from its own only
/// under the option compact. 0 if it has none, and on failure.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_output_variable(handle: Option<&mut Handle>, variable: i32) -> i32 {
    guarded(handle, |handle| handle.output_variable(variable)).unwrap_or(0)
}

/// Turns a solver's answer for the simplified formula into one for the original, which prejudge_val then
/// shows. `verdict` is the solver's, and `literals` its model or its move, which is checked. If
/// simplifying decided the formula, PREJUDGE_UNKNOWN and no literal are enough. Gives the verdict.
///
/// # Safety
/// `literals` points to `size` numbers. Zeros among them are skipped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn prejudge_extend(
    handle: Option<&mut Handle>,
    verdict: c_int,
    literals: *const i32,
    size: usize,
) -> c_int {
    verdict_code(guarded(handle, |handle| {
        let verdict = match verdict {
            PREJUDGE_TRUE => Verdict::True,
            PREJUDGE_FALSE => Verdict::False,
            PREJUDGE_UNKNOWN => Verdict::Unknown,
            _ => return Err(format!("the verdict is {verdict}, and not 10, 20 or 0").into()),
        };
        match size {
            0 => handle.extend(verdict, &[]),
            _ if literals.is_null() => Err("the literals are NULL".into()),
            // SAFETY: the caller's promise.
            _ => handle.extend(verdict, unsafe { std::slice::from_raw_parts(literals, size) }),
        }
    }))
}

/// Takes a literal of a frozen variable as true in the next prejudge_solve.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_assume(handle: Option<&mut Handle>, literal: i32) -> c_int {
    status(building(handle, |handle| handle.assume(literal)))
}

/// Solves with the embedded solvers under the assumptions, which are then forgotten. Gives
/// PREJUDGE_TRUE, PREJUDGE_FALSE, or PREJUDGE_UNKNOWN if it was ended early. If the formula has not been
/// simplified, that comes first, with the assumed variables frozen too.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_solve(handle: Option<&mut Handle>) -> c_int {
    verdict_code(guarded(handle, Handle::solve))
}

/// The value of a literal of the original, after prejudge_extend or prejudge_solve: the literal if it is
/// true, its negation if it is false, and 0 if the answer gives it no value.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_val(handle: Option<&mut Handle>, literal: i32) -> i32 {
    guarded(handle, |handle| Ok(handle.value(literal))).unwrap_or(0)
}

/// 1 if the assumption is in the core of the last prejudge_solve, and else 0. The assumptions of the core
/// are enough to make the formula false.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_failed(handle: Option<&mut Handle>, literal: i32) -> c_int {
    guarded(handle, |handle| Ok(handle.is_in_core(literal))).map_or(0, c_int::from)
}

/// Counts only the distinct values of the variables given so, as a `c p show` line does. 0 adds none, and
/// so asks for an empty projection if no other call follows.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_show(handle: Option<&mut Handle>, variable_or_zero: i32) -> c_int {
    status(building(handle, |handle| handle.show(variable_or_zero)))
}

/// Gives a literal a weight in the count: a decimal such as "0.3", or a fraction such as "1/3".
///
/// # Safety
/// The weight ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn prejudge_weigh(
    handle: Option<&mut Handle>,
    literal: i32,
    weight: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    status(building(handle, |handle| handle.weigh(literal, unsafe { text(weight) }?)))
}

/// Puts the exact count of the models in prejudge_report, as an integer or as a fraction such as "13/5".
/// Gives PREJUDGE_TRUE, PREJUDGE_FALSE if there is no model, or PREJUDGE_UNKNOWN if it was ended early.
///
/// This call and the next five come before simplifying, and leave the formula as it is.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_count(handle: Option<&mut Handle>) -> c_int {
    verdict_code(guarded(handle, Handle::count))
}

/// Writes the formula, simplified for a "counter" or a "sampler", to a file. A sampler's map goes to
/// `map`, unless that is NULL. Gives the verdict.
///
/// # Safety
/// Each string ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn prejudge_write_for(
    handle: Option<&mut Handle>,
    program: *const c_char,
    path: *const c_char,
    map: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    verdict_code(guarded(handle, |handle| unsafe {
        let map = (!map.is_null()).then(|| text(map)).transpose()?;
        handle.write_for(text(program)?.parse()?, text(path)?, map)
    }))
}

/// Solves the formula, and writes the winner's Skolem or Herbrand functions in AIGER: as ASCII if the path
/// ends in ".aag". Gives the verdict, PREJUDGE_UNKNOWN if solving was ended early, and PREJUDGE_ERROR if
/// there is a verdict but no functions.
///
/// # Safety
/// The path ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn prejudge_functions(
    handle: Option<&mut Handle>,
    path: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    verdict_code(guarded(handle, |handle| handle.functions(unsafe { text(path) }?)))
}

/// Checks a file with a proof, functions or a solver's answer, as `prejudge check` does. Gives the verdict
/// that it establishes, PREJUDGE_UNKNOWN if the check was ended early, and PREJUDGE_ERROR if the file does
/// not hold. Unless `lrat` is NULL, the needed part of a refutation is written there.
///
/// # Safety
/// Each path ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn prejudge_check(
    handle: Option<&mut Handle>,
    certificate: *const c_char,
    lrat: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    verdict_code(guarded(handle, |handle| unsafe {
        handle.check(text(certificate)?, (!lrat.is_null()).then(|| text(lrat)).transpose()?)
    }))
}

/// Puts the report of `prejudge analyze` in prejudge_report. Gives 1, or 0 if it was ended early.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_analyze(handle: Option<&mut Handle>) -> c_int {
    guarded(handle, Handle::analyze).map_or(PREJUDGE_ERROR, c_int::from)
}

/// Runs a method of `prejudge consistency`, such as "pac", with the options k and threads. Gives the
/// verdict, which is PREJUDGE_UNKNOWN too if it was ended early.
///
/// # Safety
/// The name ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn prejudge_consistency(
    handle: Option<&mut Handle>,
    method: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    verdict_code(guarded(handle, |handle| handle.consistency(unsafe { text(method) }?)))
}

/// What the last of those six calls found, or why it was ended early. It lasts until the next of them.
#[unsafe(no_mangle)]
pub extern "C" fn prejudge_report(handle: Option<&Handle>) -> *const c_char {
    handle.map_or(c"", Handle::report).as_ptr()
}

fn guarded<T>(
    handle: Option<&mut Handle>,
    call: impl FnOnce(&mut Handle) -> Outcome<T>,
) -> Option<T> {
    handle?.guard(call)
}

/// For a call that says what to solve. Were its failure overlooked, another formula would be solved.
fn building(
    handle: Option<&mut Handle>,
    call: impl FnOnce(&mut Handle) -> Outcome<()>,
) -> Option<()> {
    let handle = handle?;
    let outcome = handle.guard(call);
    handle.is_broken |= outcome.is_none();
    outcome
}

fn status(outcome: Option<()>) -> c_int {
    outcome.map_or(PREJUDGE_ERROR, |()| PREJUDGE_OK)
}

fn verdict_code(outcome: Option<Verdict>) -> c_int {
    match outcome {
        Some(Verdict::True) => PREJUDGE_TRUE,
        Some(Verdict::False) => PREJUDGE_FALSE,
        Some(_) => PREJUDGE_UNKNOWN,
        None => PREJUDGE_ERROR,
    }
}

fn list(
    handle: Option<&mut Handle>,
    size: Option<&mut usize>,
    pick: fn(&mut Handle) -> Outcome<&[i32]>,
) -> *const i32 {
    let found = guarded(handle, |handle| match size {
        Some(_) => pick(handle).map(|numbers| (numbers.as_ptr(), numbers.len())),
        None => Err("the place for the size is NULL".into()),
    });
    let (start, length) = found.unwrap_or((ptr::null(), 0));
    size.into_iter().for_each(|size| *size = length);
    start
}

/// # Safety
/// The pointer is null, or to a string that ends in a zero byte and lasts for `'a`.
unsafe fn text<'a>(pointer: *const c_char) -> Outcome<&'a str> {
    if pointer.is_null() {
        return Err("a string is NULL".into());
    }
    // SAFETY: the caller's promise.
    let string = unsafe { CStr::from_ptr(pointer) };
    string.to_str().map_err(|_| format!("{string:?} is not in UTF-8").into())
}
