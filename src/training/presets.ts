import type { z } from "zod";
import type { DescentOptions, preset } from "./options.ts";

// Table 6 of the DP-GNN paper. A row has one encoder and one decoder layer, λ = 1 and C_f = 1 unless it says otherwise.

type Row = DescentOptions & { readonly maxDegree?: number };
type Rows = Record<z.infer<typeof preset>, Row>;
type Chosen = Row & { readonly preset?: keyof Rows };

const TABLE: Record<"gcn" | "mlp" | "adam" | "sgd" | "dp-mlp", Rows> = {
  gcn: {
    "ogbn-arxiv": { learningRate: 0.001, batchSize: 1000, activation: "relu", encoderLayers: 2, maxDegree: 10 },
    "ogbn-products": { learningRate: 0.001, batchSize: 1000, activation: "relu", encoderLayers: 2, maxDegree: 10 },
    "ogbn-mag": { learningRate: 0.001, batchSize: 5000, activation: "relu", maxDegree: 5 },
  },
  mlp: {
    "ogbn-arxiv": { learningRate: 0.001, batchSize: 1000, activation: "relu", encoderLayers: 2 },
    "ogbn-products": { learningRate: 0.001, batchSize: 1000, activation: "relu", decoderLayers: 2 },
    "ogbn-mag": { learningRate: 0.01, batchSize: 1000, activation: "tanh", encoderLayers: 2, decoderLayers: 2 },
  },
  adam: {
    "ogbn-arxiv": { learningRate: 0.003, batchSize: 10_000, activation: "tanh", decoderLayers: 2, maxDegree: 7 },
    "ogbn-products": { learningRate: 0.003, batchSize: 10_000, activation: "relu", maxDegree: 10, noise: 0.8 },
    "ogbn-mag": {
      learningRate: 0.001,
      batchSize: 4096,
      activation: "tanh",
      decoderLayers: 2,
      maxDegree: 5,
      clipScale: 4,
    },
  },
  sgd: {
    "ogbn-arxiv": { learningRate: 1, batchSize: 10_000, activation: "tanh", maxDegree: 7 },
    "ogbn-products": { learningRate: 1, batchSize: 10_000, activation: "relu", maxDegree: 10, noise: 0.8 },
    "ogbn-mag": { learningRate: 1, batchSize: 10_000, activation: "relu", decoderLayers: 2, maxDegree: 5 },
  },
  "dp-mlp": {
    "ogbn-arxiv": { learningRate: 0.003, batchSize: 10_000, activation: "tanh", decoderLayers: 2 },
    "ogbn-products": { learningRate: 0.002, batchSize: 10_000, activation: "relu", decoderLayers: 2, noise: 0.8 },
    "ogbn-mag": { learningRate: 0.001, batchSize: 10_000, activation: "relu", encoderLayers: 2, decoderLayers: 2 },
  },
};

/** `adam` and `sgd` are DP-GNN's rows. */
export function presetRow(rows: keyof typeof TABLE, { preset }: Chosen): Row {
  return preset ? { hidden: 256, encoderLayers: 1, decoderLayers: 1, ...TABLE[rows][preset] } : {};
}

export function privatePreset(rows: keyof typeof TABLE, chosen: Chosen): Row {
  const { clipScale = 1, ...row } = presetRow(rows, chosen);
  const threshold = chosen.clipNorm === undefined ? { clipPercentile: 75, clipScale } : {};
  return { noise: 1, sampling: "fixed", clipping: "per-layer", averaging: 0, calibrate: false, ...row, ...threshold };
}
