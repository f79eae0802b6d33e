import { z } from "zod";
import type { Tensor } from "../../files/safetensors.ts";
import { matrixTensor, parseJson, requireTensor } from "../../files/safetensors.ts";
import type { Dataset } from "../../graph/dataset.ts";
import { emptyGraph } from "../../graph/graph.ts";
import { denseRows, inParts, range, sliceRows } from "../../graph/rows.ts";
import type { AnyMatrix, Matrix } from "../../kernels/matrix.ts";
import type { Links } from "../../mechanisms/handles.ts";
import { linkSensitivity, noisyNeighbourSums } from "../../mechanisms/noisy-neighbour-sums.ts";
import type { LinkRelease } from "../../model/link-release.ts";
import { alignRelease } from "../../model/link-release.ts";
import type { BaseModel } from "../../model/model.ts";
import { eventOf } from "../../model/model.ts";
import { keysTensor, nodeKeys, readKeys } from "../../model/node-keys.ts";
import type { Pipeline } from "../../model/pipeline.ts";
import { bindPlainly } from "../../model/pipeline.ts";
import { outlineOf, readStage, stageSchema, stageTensors } from "../../model/stage-tensors.ts";
import { logitsAlone } from "../../nn/stage.ts";
import { targetOf } from "../../targets/task.ts";
import type { Method } from "../../training/method.ts";
import { messagesFrom, stageInputs } from "./messages.ts";
import type { AggregateParts } from "./recipe.ts";
import { AGGREGATE_OPTIONS, trainAggregate } from "./recipe.ts";

type Model = BaseModel & AggregateParts;

const PART_ROWS = 16_384;
const storedSchema = z.object({ earlier: z.array(stageSchema).min(1) });

/**
 * After GAP and ProGAP (Sajadmanesh et al.): learn from features alone, send each node's belief to its neighbours, store
 * the noisy sums, learn again from all that is stored, and repeat for each hop.
 *
 * Privacy: `noisyNeighbourSums` is the one release. Predictions read the stored sums, and no link.
 */
export const aggregate: Method<"edge", typeof AGGREGATE_OPTIONS, AggregateParts> = {
  name: "aggregate",
  protect: "edge",
  options: AGGREGATE_OPTIONS,
  fit: trainAggregate,
  release,
  bind,
  write: ({ earlier, release }) => ({
    config: { earlier: earlier.map(outlineOf), keyGroup: release.group },
    tensors: [
      ...earlier.flatMap((stage, hop) => stageTensors(`earlier.${hop}.`, stage)),
      ["release.keys", keysTensor(release.keys)],
      ...release.sums.map((sums, hop): [string, Tensor] => [`release.sums.${hop}`, matrixTensor(sums)]),
    ],
  }),
  read(file, { classes }): AggregateParts {
    const outlines = parseJson(storedSchema, file.metadata.config, "configuration").earlier;
    const { keys, group } = readKeys(file);
    const [rows, cols] = [keys.length / 3, classes.length];
    const sumsOf = (hop: number): Float32Array =>
      requireTensor(file, `release.sums.${hop}`, Float32Array, [rows, cols]);
    return {
      earlier: outlines.map((outline, hop) => readStage(file, `earlier.${hop}.`, outline, cols)),
      release: { keys, group, sums: outlines.map((_, hop) => ({ rows, cols, data: sumsOf(hop) })), links: null },
    };
  },
};

function deviationOf(model: Model): number {
  return eventOf(model, "gaussian").noise * linkSensitivity(model);
}

function release(model: Model, features: AnyMatrix, links: Links): Pick<LinkRelease, "sums" | "links"> {
  const own = logitsAlone(model.earlier[0], features);
  const sums: Matrix[] = [];
  for (const [hop, stage] of model.earlier.entries()) {
    const logits = hop === 0 ? own : logitsAlone(stage, stageInputs(own, sums, deviationOf(model)));
    sums.push(noisyNeighbourSums(links, messagesFrom(logits, targetOf(model)), eventOf(model, "gaussian").noise, hop));
  }
  return { sums, links: null };
}

function bind(model: Model, dataset: Dataset): Pipeline {
  const [first] = model.earlier;
  const alone = bindPlainly({ ...model, ...first }, dataset);
  const { sums } = alignRelease(model.release, nodeKeys(dataset, alone.inputs));
  const withSums = (features: AnyMatrix, nodes: Int32Array): Matrix =>
    inParts(nodes.length, PART_ROWS, (start, end) => {
      const theirs = sums.map((hop) => denseRows(hop, nodes.subarray(start, end)));
      return stageInputs(logitsAlone(first, sliceRows(features, start, end)), theirs, deviationOf(model));
    });
  return {
    graph: emptyGraph(dataset.ids.length),
    inputs: withSums(alone.inputs, range(dataset.ids.length)),
    inputsFor: (rows, nodes) => withSums(alone.inputsFor(rows, nodes), nodes),
  };
}
