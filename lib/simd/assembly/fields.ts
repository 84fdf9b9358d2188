// A job's settings and state, which JavaScript and a kernel share as a row of f64.
// @ts-nocheck: AssemblyScript, which its own compiler checks.

export function numberIn(job: i32, field: i32): f64 {
  return load<f64>(job + 8 * field);
}

/** What is too large for an i32 becomes the largest. */
export function integerIn(job: i32, field: i32): i32 {
  return <i32> numberIn(job, field);
}

export function setField(job: i32, field: i32, value: f64): void {
  store<f64>(job + 8 * field, value);
}
