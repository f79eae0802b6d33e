import { normalQuantileAbove } from "../accounting/normal.ts";
import { classesOf, sortClasses } from "../graph/classes.ts";
import { charge } from "./books.ts";
import type { Uncounted } from "./handles.ts";
import { noisyCounts } from "./noisy-counts.ts";
import { unlock } from "./vault.ts";

/** A person's weight is shared out in whole units, this many in all. */
const UNITS = 1024;
/** Of someone's several labels, the first so many count. */
const MOST_LABELS = 16;

/**
 * Releases the names of the classes that enough people are in (partition selection; Gopi et al., 2020). A class passes
 * if its noisy size is above the threshold, and at least `leastSize`.
 *
 * Privacy: a person adds weights of norm at most 1, so the sizes of the classes that others are in too get the Gaussian
 * mechanism. Replacing a person moves them by at most √2, since no weight is negative. A class that one person alone is
 * in would show that person, and the threshold lets any such class pass with chance at most `delta`.
 */
export function noisyClassNames(
  people: Uncounted,
  noise: number,
  delta: number,
  leastSize: number = 0,
): { names: string[]; threshold: number } {
  const { task, books } = unlock(people);
  const { labels, dataset } = task;
  const sizes = new Float64Array(labels.classes.length);
  const holders = new Uint8Array(sizes.length);
  for (let node = 0; node < dataset.ids.length; node++) {
    const own = classesOf(labels, node)
      .sort((a, b) => (labels.classes[a] < labels.classes[b] ? -1 : 1))
      .slice(0, MOST_LABELS);
    for (const index of own) {
      sizes[index] += Math.floor(UNITS / Math.sqrt(own.length));
      holders[index] = 1;
    }
  }
  const sensitivity = people.neighbours === "replace" ? Math.SQRT2 : 1;
  // A little over the quantile, for the rounding of the noisy sizes.
  const deviations = 0.01 + normalQuantileAbove(delta / (labels.multiLabel ? MOST_LABELS : 1));
  const threshold = Math.max(1 + 1 / UNITS + deviations * noise * sensitivity, leastSize);
  const noisy = charge(books, "class names", (random) => ({
    value: noisyCounts(sizes, UNITS * sensitivity, noise, random).value,
    event: { kind: "gaussian", noise, delta },
  }));
  return {
    names: sortClasses(labels.classes.filter((_, index) => holders[index] && noisy[index] >= UNITS * threshold)),
    threshold,
  };
}
