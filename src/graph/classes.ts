import type { Labels } from "./dataset.ts";
import { hasClass, isLabelled } from "./dataset.ts";

/** A scale such as half stars has no more steps than this. */
export const MOST_GRADES = 30;

/** By value if all are numbers. So one class can reorder the others: sort again after dropping any. */
export function sortClasses(names: Iterable<string>): string[] {
  const classes = [...new Set(names)].sort();
  const numeric = classes.every((name) => /^-?\d+(\.\d+)?$/.test(name));
  if (!numeric) return classes;
  // Parsed once, since a quantity may have a million values.
  const values = Float64Array.from(classes, Number);
  return [...classes.keys()].sort((one, other) => values[one] - values[other]).map((at) => classes[at]);
}

/** The positions in `labels.classes` of those that a node is in. */
export function classesOf(labels: Labels, node: number): number[] {
  if (!isLabelled(labels, node)) return [];
  return labels.multiLabel
    ? [...labels.classes.keys()].filter((index) => hasClass(labels, node, index))
    : [labels.values[node]];
}

export function classSizes({ classes, multiLabel, values }: Labels): Int32Array {
  const sizes = new Int32Array(classes.length);
  for (const [at, value] of values.entries()) {
    if (multiLabel ? value === 1 : value >= 0) sizes[multiLabel ? at % classes.length : value]++;
  }
  return sizes;
}

/**
 * "decimal" for over 30 different numbers, where most labelled nodes have a fractional one; "count" for over 30 different
 * whole numbers, which may also be codes. Up to 1 labelled node in 20 may have a class that is no number.
 */
export function looksLikeQuantity(labels: Labels): "decimal" | "count" | null {
  if (labels.multiLabel) return null;
  const distinct = { numbers: 0, whole: 0 };
  const nodes = { labelled: 0, fractional: 0, other: 0 };
  for (const [index, size] of classSizes(labels).entries()) {
    if (size === 0) continue;
    const value = Number(labels.classes[index]);
    nodes.labelled += size;
    if (!Number.isFinite(value)) {
      nodes.other += size;
      continue;
    }
    distinct.numbers++;
    if (Number.isInteger(value)) distinct.whole++;
    else nodes.fractional += size;
  }
  if (nodes.other * 20 > nodes.labelled) return null;
  if (distinct.numbers > MOST_GRADES && nodes.fractional * 2 > nodes.labelled) return "decimal";
  return distinct.whole > MOST_GRADES ? "count" : null;
}

export function largeClasses(labels: Labels, leastSize: number): string[] {
  const sizes = classSizes(labels);
  return sortClasses(labels.classes.filter((_, index) => sizes[index] >= leastSize));
}

/** The same labels over other `classes`. A node whose one class is not among them has no label. */
export function recodeLabels(labels: Labels, classes: readonly string[]): Labels {
  const { multiLabel, values } = labels;
  if (!multiLabel) {
    const place = new Map(classes.map((name, index) => [name, index]));
    const places = labels.classes.map((name) => place.get(name) ?? -1);
    return { classes, multiLabel, values: values.map((value) => places[value] ?? -1) };
  }
  const sources = classes.map((name) => labels.classes.indexOf(name));
  const recoded = new Int32Array((values.length / labels.classes.length) * classes.length).map((_, at) => {
    const node = Math.floor(at / classes.length);
    const source = sources[at % classes.length];
    return isLabelled(labels, node) ? Number(source >= 0 && hasClass(labels, node, source)) : -1;
  });
  return { classes, multiLabel, values: recoded };
}
