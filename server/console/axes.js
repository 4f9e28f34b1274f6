// Round ticks for a chart's axes.

import { clockTime } from "./format.js";

const SECOND = 1e9;
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 28_800].map((each) => each * SECOND);
const SHORTEST_SPAN = 10 * SECOND;

const multiples = (first, last, step) => Array.from({ length: last - first + 1 }, (_, place) => (first + place) * step);

// It has no more than about `most` ticks, and covers `first` to `last`.
export function timeAxis(first, last, most) {
  const low = Math.floor(first / SECOND) * SECOND, high = Math.max(last, low + SHORTEST_SPAN);
  const step = TIME_STEPS.find((each) => (high - low) / each <= most) ?? TIME_STEPS.at(-1);
  const label = (time) => clockTime(time).slice(0, step < 60 * SECOND ? 8 : 5);
  return { low, high, label, ticks: multiples(Math.ceil(low / step), Math.floor(high / step), step) };
}

// It starts and ends on a tick. Its step is 1, 2 or 5 times a power of ten, and at least `finest`.
export function valueAxis(least, greatest, most, finest) {
  const rough = Math.max((greatest - least) / most, finest), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= rough * (1 - 1e-9));
  let [first, last] = [Math.floor(least / step + 1e-6), Math.ceil(greatest / step - 1e-6)];
  if (first === last) [first, last] = [first - 1, last + 1];
  return { low: first * step, high: last * step, ticks: multiples(first, last, step) };
}
