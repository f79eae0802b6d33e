import type { PartMetrics } from "../targets/metrics.ts";
import type { Measure } from "../targets/verdict.ts";
import { type Performance, type Scores, type Slice, spreadOf } from "./comparison.ts";
import { beatsGuess, leadOf, METRICS } from "./metric.ts";
import type { Trial } from "./trials.ts";

/** A precision among fewer flagged nodes than this is mostly noise. */
const LEAST_FLAGGED = 10;

/** Joins the repeats of one model. `mlp` has the plain MLP's trials on the same splits. */
export function summarise(trials: readonly Trial[], mlp: readonly Trial[], metric: Measure): Performance {
  const [first] = trials;
  const validations = trials.map(({ metrics }) => metrics.validation);
  const figures = METRICS.flatMap((each) => {
    const values = trials.flatMap(({ metrics }) => metrics.test[each] ?? []);
    return values.length > 0 ? [[each, spreadOf(values)] as const] : [];
  });
  const tradeoffs = meanRows(trials.map((trial) => trial.tradeoffs ?? [])).filter(
    ({ flagged }) => flagged * first.metrics.test.nodes >= LEAST_FLAGGED,
  );
  return {
    judged: { ...scoresBy(metric, trials, mlp), beatsGuess: beatsGuess(metric, validations) },
    figures: Object.fromEntries(figures),
    ...(first.tradeoffs && { tradeoffs }),
    ...(first.calibration && { calibration: meanRows(trials.map((trial) => trial.calibration ?? [])) }),
    classes: pool(trials.map(({ metrics }) => metrics.classes)),
    degrees: pool(trials.map(({ degrees }) => degrees)).filter(({ nodes }) => nodes > 0),
  };
}

export function scoresBy(metric: Measure, trials: readonly Trial[], mlp: readonly Trial[]): Scores {
  const read = (part: PartMetrics): number => part[metric] ?? Number.NaN;
  const validation = trials.map(({ metrics }) => read(metrics.validation));
  const controls = trials.flatMap(({ metrics }) => metrics.control?.test ?? []);
  return {
    validation: spreadOf(validation),
    test: spreadOf(trials.map(({ metrics }) => read(metrics.test))),
    control: controls.length > 0 ? spreadOf(controls.map(read)) : null,
    gain: spreadOf(validation.map((score, repeat) => leadOf(metric, score, read(mlp[repeat].metrics.validation)))),
  };
}

/** The mean of each field of the nth rows, over the repeats that have one. */
function meanRows<Row extends Record<keyof Row, number>>(repeats: readonly (readonly Row[])[]): Row[] {
  const longest = repeats.reduce((a, b) => (b.length > a.length ? b : a));
  return longest.map((row, at) => {
    const rows = repeats.flatMap((each) => each.slice(at, at + 1));
    // Summing differences leaves a field that all the repeats share exactly as it is.
    const mean = (key: keyof Row): number => row[key] + spreadOf(rows.map((each) => each[key] - row[key])).mean;
    return Object.fromEntries(Object.keys(row).map((key) => [key, mean(key as keyof Row)])) as Row;
  });
}

/** Joins the repeats' slices by name, in the first repeat's order, and weighs each by its nodes. */
function pool(repeats: readonly (readonly Slice[])[]): Slice[] {
  const byName = new Map<string, Slice[]>();
  for (const slice of repeats.flat()) byName.set(slice.name, [...(byName.get(slice.name) ?? []), slice]);
  const nodesIn = (slices: readonly Slice[]): number => slices.reduce((sum, { nodes }) => sum + nodes, 0);
  return Array.from(byName, ([name, slices]) => {
    const mean = (figure: "accuracy" | "score"): number | null => {
      const known = slices.filter((slice) => typeof slice[figure] === "number");
      const total = known.reduce((sum, slice) => sum + slice.nodes * (slice[figure] ?? 0), 0);
      return known.length > 0 ? total / nodesIn(known) : null;
    };
    const score = slices[0].score !== undefined && { score: mean("score") };
    return { name, nodes: nodesIn(slices) / repeats.length, accuracy: mean("accuracy"), ...score };
  });
}
