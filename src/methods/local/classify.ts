import { InputError } from "../../errors.ts";
import { adjacency } from "../../graph/adjacency.ts";
import { BatchCutter } from "../../graph/batch.ts";
import type { Graph } from "../../graph/graph.ts";
import { lookUp, range, selectRows } from "../../graph/rows.ts";
import { kernels } from "../../kernels/index.ts";
import { type Matrix, toDense } from "../../kernels/matrix.ts";
import { fixedSample } from "../../mechanisms/sampling.ts";
import { toProbabilities } from "../../nn/losses.ts";
import { Network } from "../../nn/network.ts";
import { refuseOptions } from "../../options/checks.ts";
import { type Design, encoderDecoder, stackedGcn } from "../architectures.ts";
import { descend } from "../loop.ts";
import { type OpenSchedule, openSchedule } from "../open-descent.ts";
import type { LocalOptions } from "../options.ts";
import type { Run } from "../run.ts";
import { afterHops, times, transposedTimes, whitener } from "./algebra.ts";
import { denoise } from "./denoise.ts";
import type { Estimates } from "./estimates.ts";
import type { Learnt } from "./release.ts";
import { lossThroughNoise, oneHot, type SeenLabels, validationScore } from "./seen-labels.ts";
import { addVotes, toShares } from "./votes.ts";

/** Noisy labels are averaged over this many hops before they are learnt, as in LPGNN. */
const LABEL_HOPS = 4;
const PROBE_RIDGE = 0.1;

/** Learns classes from all that a server has. `outputs` are the probabilities. */
export async function learnClasses(
  estimates: Estimates,
  graph: Graph,
  seen: SeenLabels,
  options: LocalOptions,
  run: Run,
): Promise<Learnt> {
  const { classes, values, train, flip } = seen;
  const design = designFor(options);
  const taught = oneHot(values, classes, train);
  const averaged = afterHops(adjacency(graph, "symmetric"), taught, flip > 0 ? LABEL_HOPS : 0);
  const targets = toShares(rowsOf(averaged, train), 0);

  const judge = (smoothed: Matrix): number => probe(smoothed, targets, seen);
  // A few labels cannot tell many directions apart.
  const choice = { hops: options.hops, width: train.length < 1000 ? 32 : 64, judge };
  const { projection, hops, smoothed } = denoise(estimates, graph, choice, run.keyring.stream("directions"));

  const layers =
    design.model === "gcn" ? [...firstLayer(design), ...stackedGcn(design, classes)] : encoderDecoder(design, classes);
  const network = new Network(layers, smoothed.cols);
  const schedule = openSchedule(train.length, { ...options, steps: options.steps ?? 100 });
  const weights = await fit(network, smoothed, graph, targets, seen, schedule, run);

  const logits = network.logits(weights, network.wholeBatch(smoothed, graph));
  return { ...addVotes(logits, graph, seen), projection, network, weights, hops, settings: { ...design, ...schedule } };
}

/** The first convolution's weights. Its aggregation is the denoising. */
function firstLayer({ hidden, activation, dropout = 0 }: Design): Network["specs"] {
  return [
    { kind: "dense", units: hidden, activation },
    { kind: "dropout", rate: dropout },
  ];
}

function designFor(options: LocalOptions): Design {
  const { model = "gcn", layers = 2, hidden = 32, activation = "relu", normalisation, heads } = options;
  if (model !== "gcn") refuseOptions(options, ["normalisation"], `--model ${model}`);
  if (model !== "gat") refuseOptions(options, ["heads"], `--model ${model}`);
  if (layers < 2)
    throw new InputError("--layers must be at least 2 here, since the first is the estimated convolution");
  const later = layers - 1;
  return {
    model,
    hops: model === "mlp" ? 0 : later,
    encoderLayers: model === "mlp" ? later : 1,
    decoderLayers: 1,
    hidden,
    activation,
    dropout: options.dropout ?? (model === "gin" ? 0 : 0.5),
    normalisation,
    heads,
  };
}

/** How well a ridge regression on these inputs does on validation: a far cheaper judge than the network. */
function probe(inputs: Matrix, targets: Matrix, seen: SeenLabels): number {
  const { classes, flip, train, validation } = seen;
  if (validation.length === 0) return 0;
  const known = rowsOf(inputs, train);
  const root = whitener(known, PROBE_RIDGE);
  const centred = { ...targets, data: targets.data.map((share) => (share - 1 / classes) / (1 - classes * flip)) };
  const weights = times(root, transposedTimes(root, transposedTimes(known, centred)));
  return validationScore(times(rowsOf(inputs, validation), weights), seen);
}

function fit(
  network: Network,
  inputs: Matrix,
  graph: Graph,
  targets: Matrix,
  seen: SeenLabels,
  schedule: OpenSchedule,
  run: Run,
): Promise<Float32Array> {
  const { train, validation, flip, classes } = seen;
  const { batchSize, weightDecay } = schedule;
  const whole = network.wholeBatch(inputs, graph);
  const cutter = new BatchCutter(whole);
  const fullBatch = batchSize >= train.length ? cutter.cut(train) : null;
  const gradient = (out: Float32Array, weights: Float32Array, step: number): void => {
    const random = run.keyring.stream(`local step ${step}`);
    const chosen = fullBatch ? range(train.length) : fixedSample(train.length, batchSize, random);
    const loss = lossThroughNoise(rowsOf(targets, chosen), flip);
    network.gradient(out, weights, fullBatch ?? cutter.cut(lookUp(train, chosen)), loss, random);
    kernels.blend(out, 1 / (chosen.length * (1 - classes * flip) ** 2), weights, weightDecay);
  };
  const validationBatch = new BatchCutter(whole).cut(validation);
  const score = (weights: Float32Array): number => {
    const beliefs = network.logits(weights, validationBatch);
    toProbabilities(beliefs, false);
    return validationScore(beliefs, seen);
  };
  const start = network.initialWeights(run.keyring.stream("local initial weights"));
  return descend("local", start, schedule, { gradient, score: validation.length > 0 ? score : undefined }, run);
}

function rowsOf(matrix: Matrix, rows: Int32Array): Matrix {
  return toDense(selectRows(matrix, rows));
}
