/** The numbers that every form of output shows. Each is worked out within a run of the benchmark. */
import { median } from 'simple-statistics';
import type { Measurement, Result, Timing } from '../row';

export const digits = (value: number): string => String(Number(value.toPrecision(3)));

export function duration(milliseconds: number): string {
  if (milliseconds >= 1) return `${digits(milliseconds)} ms`;
  if (milliseconds >= 1e-3) return `${digits(milliseconds * 1e3)} µs`;
  return `${digits(milliseconds * 1e6)} ns`;
}

/** The median over the runs, or undefined if it was not measured. */
export function figure(
  result: Result,
  read: (run: Measurement) => number | undefined,
): number | undefined {
  const values = result.flatMap((run) => read(run) ?? []);
  return values.length > 0 ? median(values) : undefined;
}

/** The baseline is the first. */
export const contendersOf = (result: Result): string[] => Object.keys(result[0].timings);

export function timeOf(
  result: Result,
  name: string,
  part: keyof Timing = 'median',
): number | undefined {
  return figure(result, ({ timings }) => timings[name]?.[part]);
}

/** Speed as a multiple of another's: by default the baseline's, or for oneTBB serial C++'s. */
export function speedOf(
  result: Result,
  name: string,
  versus = /^(oneTBB|C\+\+)/.test(name) ? 'C++ serial' : contendersOf(result)[0],
): number | undefined {
  return figure(result, ({ timings }) =>
    timings[name] && timings[versus] ? timings[versus].median / timings[name].median : undefined,
  );
}
