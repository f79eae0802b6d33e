import { refuseOptions } from "../options/checks.ts";
import type { BaselineOptions, NodeOptions, RecordOptions, TrainOptions } from "./options.ts";

/** Learning rate, batch size, activation, encoder and decoder layers, then K, λ and C_f where they apply. */
type Row = readonly [number, number, "relu" | "tanh", number, number, number?, number?, number?];

/** Table 6 of the DP-GNN paper. */
const TABLE: Record<string, Record<NonNullable<NodeOptions["preset"]>, Row>> = {
  gcn: {
    "ogbn-arxiv": [0.001, 1000, "relu", 2, 1, 10],
    "ogbn-products": [0.001, 1000, "relu", 2, 1, 10],
    "ogbn-mag": [0.001, 5000, "relu", 1, 1, 5],
  },
  "dp-gnn adam": {
    "ogbn-arxiv": [0.003, 10_000, "tanh", 1, 2, 7, 1, 1],
    "ogbn-products": [0.003, 10_000, "relu", 1, 1, 10, 0.8, 1],
    "ogbn-mag": [0.001, 4096, "tanh", 1, 2, 5, 1, 4],
  },
  "dp-gnn sgd": {
    "ogbn-arxiv": [1, 10_000, "tanh", 1, 1, 7, 1, 1],
    "ogbn-products": [1, 10_000, "relu", 1, 1, 10, 0.8, 1],
    "ogbn-mag": [1, 10_000, "relu", 1, 2, 5, 1, 1],
  },
  mlp: {
    "ogbn-arxiv": [0.001, 1000, "relu", 2, 1],
    "ogbn-products": [0.001, 1000, "relu", 1, 2],
    "ogbn-mag": [0.01, 1000, "tanh", 2, 2],
  },
  "dp-mlp": {
    "ogbn-arxiv": [0.003, 10_000, "tanh", 1, 2, undefined, 1, 1],
    "ogbn-products": [0.002, 10_000, "relu", 1, 2, undefined, 0.8, 1],
    "ogbn-mag": [0.001, 10_000, "relu", 2, 2, undefined, 1, 1],
  },
};

/** Table II of the optimised-noise paper. It gives MNIST's hidden units and 30 epochs; the others follow suit. */
const IMAGE_TABLE: Record<NonNullable<RecordOptions["preset"]>, Partial<RecordOptions>> = {
  mnist: { convolutions: 2, decoderLayers: 2, batchSize: 500, clipNorm: 4, steps: 1650 },
  svhn: { convolutions: 2, decoderLayers: 3, batchSize: 200, clipNorm: 0.2, steps: 2200 },
  cifar10: { convolutions: 6, decoderLayers: 3, batchSize: 500, clipNorm: 0.2, steps: 1800 },
};

/** Fills the options left out with the paper's row for this method and data set. */
export function withPreset(options: TrainOptions): TrainOptions {
  if (!("preset" in options) || !options.preset) return options;
  if (options.protect === "record") {
    if (options.model === "mlp") refuseOptions(options, ["preset"], "--model mlp");
    const { clipNorm, ...row } = IMAGE_TABLE[options.preset];
    const threshold = options.clipPercentile === undefined ? { clipNorm } : {};
    return { model: "cnn", hidden: 128, lotSize: 1000, ...row, ...threshold, ...options };
  }
  const [learningRate, batchSize, activation, encoderLayers, decoderLayers, maxDegree, noise, clipScale] =
    TABLE[rowName(options)][options.preset];
  const shared = { learningRate, batchSize, activation, encoderLayers, decoderLayers, maxDegree, hidden: 256 };
  if (options.protect === "none") {
    const training: Partial<BaselineOptions> = { dropout: 0, weightDecay: 0, steps: 3000 };
    return { ...shared, ...training, ...options };
  }
  const threshold = options.clipNorm === undefined ? { clipPercentile: 75, clipScale } : {};
  return {
    ...shared,
    ...threshold,
    noise,
    method: "dp-gnn",
    sampling: "fixed",
    clipping: "per-layer",
    averaging: 0,
    ...options,
  };
}

function rowName(options: NodeOptions | BaselineOptions): string {
  if (options.protect === "none") return options.model === "mlp" ? "mlp" : "gcn";
  return (options.method ?? "dp-gnn") === "dp-gnn" ? `dp-gnn ${options.optimiser ?? "adam"}` : "dp-mlp";
}
