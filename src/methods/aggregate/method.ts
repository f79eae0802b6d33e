import { z } from "zod";
import type { Tensor, TensorFile } from "../../files/safetensors.ts";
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
import { positive, share } from "../../options/checks.ts";
import { targetOf } from "../../targets/task.ts";
import type { Method } from "../../training/method.ts";
import { contextWidth } from "./context.ts";
import { Exchange } from "./exchange.ts";
import type { AggregateParts } from "./recipe.ts";
import { AGGREGATE_OPTIONS, trainAggregate } from "./recipe.ts";

type Model = BaseModel & AggregateParts;

const PART_ROWS = 16_384;
const storedSchema = z.object({
  earlier: z.array(stageSchema).min(1),
  context: z.strictObject({ degree: positive, features: share, summary: stageSchema }).optional(),
});

/**
 * After GAP and ProGAP (Sajadmanesh et al.): learn from features alone, send each node's belief to its neighbours, store
 * the noisy sums, learn again from all that is stored, and repeat for each hop.
 *
 * Privacy: beside the count of links, `noisyNeighbourSums` is the one release. Predictions read the stored sums, and no link.
 */
export const aggregate: Method<"edge", typeof AGGREGATE_OPTIONS, AggregateParts> = {
  name: "aggregate",
  protect: "edge",
  options: AGGREGATE_OPTIONS,
  fit: trainAggregate,
  release,
  bind,
  write: ({ earlier, release, context }) => ({
    config: {
      earlier: earlier.map(outlineOf),
      keyGroup: release.group,
      context: context && { ...context, summary: outlineOf(context.summary) },
    },
    tensors: [
      ...(context ? stageTensors("summary.", context.summary) : []),
      ...earlier.flatMap((stage, hop) => stageTensors(`earlier.${hop}.`, stage)),
      ["release.keys", keysTensor(release.keys)],
      ...release.sums.map((sums, hop): [string, Tensor] => [`release.sums.${hop}`, matrixTensor(sums)]),
    ],
  }),
  read,
};

function read(file: TensorFile, model: BaseModel): AggregateParts {
  const stored = parseJson(storedSchema, file.metadata.config, "configuration");
  const context = stored.context && { ...stored.context, summary: readStage(file, "summary.", stored.context.summary) };
  const { keys, group } = readKeys(file);
  const { outputs } = targetOf(model);
  const [rows, cols] = [keys.length / 3, outputs + contextWidth(context)];
  const sumsOf = (hop: number): Matrix => ({
    rows,
    cols,
    data: requireTensor(file, `release.sums.${hop}`, Float32Array, [rows, cols]),
  });
  return {
    earlier: stored.earlier.map((outline, hop) => readStage(file, `earlier.${hop}.`, outline, outputs)),
    release: { keys, group, sums: stored.earlier.map((_, hop) => sumsOf(hop)), links: null },
    ...(context && { context }),
  };
}

function exchangeOf(model: Model): Exchange {
  return new Exchange(targetOf(model), model.context, eventOf(model, "gaussian").noise * linkSensitivity(model));
}

function release(model: Model, features: AnyMatrix, links: Links): Pick<LinkRelease, "sums" | "links"> {
  const exchange = exchangeOf(model);
  const [own, summaries] = [logitsAlone(model.earlier[0], features), exchange.summaries(features)];
  const sums: Matrix[] = [];
  for (const [hop, stage] of model.earlier.entries()) {
    const logits = hop === 0 ? own : logitsAlone(stage, exchange.inputs(own, summaries, sums));
    sums.push(noisyNeighbourSums(links, exchange.messages(logits, summaries), eventOf(model, "gaussian").noise, hop));
  }
  return { sums, links: null };
}

function bind(model: Model, dataset: Dataset): Pipeline {
  const [first] = model.earlier;
  const exchange = exchangeOf(model);
  const alone = bindPlainly({ ...model, ...first }, dataset);
  const { sums } = alignRelease(model.release, nodeKeys(dataset, alone.inputs));
  const withSums = (features: AnyMatrix, nodes: Int32Array): Matrix =>
    inParts(nodes.length, PART_ROWS, (start, end) => {
      const theirs = sums.map((hop) => denseRows(hop, nodes.subarray(start, end)));
      const part = sliceRows(features, start, end);
      return exchange.inputs(logitsAlone(first, part), exchange.summaries(part), theirs);
    });
  return {
    graph: emptyGraph(dataset.ids.length),
    inputs: withSums(alone.inputs, range(dataset.ids.length)),
    inputsFor: (rows, nodes) => withSums(alone.inputsFor(rows, nodes), nodes),
  };
}
