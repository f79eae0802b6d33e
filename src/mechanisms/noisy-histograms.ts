import type { Counter } from "../features/ranks.ts";
import { histogram } from "../features/ranks.ts";
import { countQuantities, quantitiesOf } from "../features/transform.ts";
import type { People, Uncounted } from "./handles.ts";
import { noisyCounts } from "./noisy-counts.ts";
import { unlock } from "./vault.ts";

/** A node is counted at most once in each column. Adding or removing it changes one count a column, and replacing it two. */
export function histogramSensitivity({ neighbours, layout }: Uncounted): number {
  return Math.sqrt((neighbours === "replace" ? 2 : 1) * countQuantities(layout));
}

/** Releases histograms of the training nodes' quantities, over intervals that the caller chooses. Each call is charged. */
export function noisyHistograms(people: People, noise: number): Counter {
  const { task, books } = unlock(people);
  const columns = quantitiesOf(task.dataset);
  const sensitivity = histogramSensitivity(people);
  const random = books.keyring.stream("column histograms");
  return {
    deviation: noise * sensitivity,
    count(intervals): Float64Array {
      const counts = Int32Array.from(columns.flatMap((column, at) => histogram(column, task.train, intervals[at])));
      return books.spending.record(noisyCounts(counts, sensitivity, noise, random));
    },
  };
}
