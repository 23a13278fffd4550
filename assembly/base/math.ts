// The built-in `min` and `max` always expand in place. As functions, the optimiser decides.

export function least(left: i32, right: i32): i32 {
  return min(left, right);
}

export function greatest(left: i32, right: i32): i32 {
  return max(left, right);
}

export function clamp(value: i32, low: i32, high: i32): i32 {
  return least(greatest(value, low), high);
}

/** `left` is a count. The sum stays at the largest integer rather than wrap. */
export function sum(left: i32, right: i32): i32 {
  return left + least(right, i32.MAX_VALUE - left);
}

/** Likewise, of two counts. */
export function product(left: i32, right: i32): i32 {
  return right !== 0 && left > i32.MAX_VALUE / right ? i32.MAX_VALUE : left * right;
}
