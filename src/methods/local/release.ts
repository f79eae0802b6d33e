import { InputError } from "../../errors.ts";
import { deviceFeatures } from "../../features/device.ts";
import type { Column, Dataset } from "../../graph/dataset.ts";
import { range } from "../../graph/rows.ts";
import { type Matrix, zeros } from "../../kernels/matrix.ts";
import type { Reports } from "../../mechanisms/local/plan.ts";
import type { BaseModel, Settings } from "../../model/model.ts";
import { matchNodes, nodeKeys } from "../../model/node-keys.ts";
import type { Pipeline } from "../../model/pipeline.ts";
import type { Stage } from "../../nn/stage.ts";
import { type Projection, project } from "./denoise.ts";
import { estimate } from "./estimates.ts";
import { countVotes, decide, type Voting } from "./votes.ts";

/** All that a locally private model knows of its people. The reports are drawn once, and stored with the model. */
export interface LocalRelease {
  /** From `idKeys`. */
  readonly keys: Int32Array;
  readonly reports: Reports;
  readonly projection: Projection;
  /** Absent from a model of links. */
  readonly voting?: Voting;
}

export interface LocalParts {
  readonly local: LocalRelease;
}

/** What either task makes of the reports. The network reads the inputs after `hops` hops, and gave `outputs`. */
export interface Learnt extends Stage, Pick<LocalRelease, "projection" | "voting"> {
  readonly hops: number;
  readonly settings: Settings;
  readonly outputs: Matrix;
}

/** Keys with no features in them, since a hash of raw features would give them away. */
export function idKeys(dataset: Dataset): Int32Array {
  return nodeKeys(dataset, zeros(dataset.ids.length, 0));
}

/** Reads only the data set's ids and links. A node that the model lacks counts as one that never reported. */
export function bindReports(model: BaseModel & LocalParts, dataset: Dataset): Pipeline {
  const { reports, projection, voting } = model.local;
  const { rows, sameIds } = matchNodes(model.local, idKeys(dataset));
  if (!sameIds) {
    throw new InputError(
      "the model predicts from the reports that it holds, and has none for most of these ids; train on their own reports",
    );
  }
  const { plan } = reports;
  const estimates = estimate({ plan, bytes: Array.from(rows, (row) => reports.bytes[row] ?? null) });
  const labels = rows.map((row) => voting?.labels[row] ?? -1);
  const votes = voting ? countVotes(labels, model.classes.length, dataset.graph, plan.label !== undefined) : [];
  const ranges = plan.features.flatMap((feature) => Array<typeof feature>(feature.count ?? 1).fill(feature));

  // A query's own values are no secret from whoever asks, so they stand in for the report without noise.
  const inputsFor = (asked: Dataset, nodes: Int32Array): Matrix => {
    const featuresOf = deviceFeatures(asked, model.transform);
    const features = zeros(nodes.length, ranges.length);
    for (let row = 0; row < nodes.length; row++) {
      const scaled = featuresOf(row).map(
        (value, at) => (2 * (value - ranges[at].min)) / (ranges[at].max - ranges[at].min) - 1,
      );
      features.data.set(scaled, row * ranges.length);
    }
    return project({ features, reporters: range(nodes.length) }, projection);
  };
  return {
    graph: dataset.graph,
    inputs: project(estimates, projection),
    inputsFor,
    propagate: voting && ((logits) => decide(logits, votes, dataset.graph, voting)),
  };
}

/** The data set with every feature that the model knows missing, so that no answer can depend on a raw value. */
export function withoutValues(dataset: Dataset, { transform }: BaseModel): Dataset {
  const codes = new Int32Array(dataset.ids.length).fill(-1);
  const values = new Float32Array(dataset.ids.length).fill(Number.NaN);
  const columns = transform.columns.map((encoding): Column => {
    const { name, kind } = encoding;
    if (kind === "category") return { name, kind, codes, levels: [] };
    const { width } = encoding;
    return width
      ? { name, kind, width, values: new Float32Array(values.length * width).fill(Number.NaN) }
      : { name, kind, values };
  });
  return { ...dataset, columns, vectors: null };
}
