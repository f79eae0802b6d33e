import { InputError } from "../errors.ts";
import type { ImageShape } from "../graph/dataset.ts";
import type { LayerSpec } from "./architecture.ts";

/** The longest side that the convolutions hand to the dense layers. */
const LAST_SIDE = 4;

export interface CnnDesign {
  readonly convolutions: number;
  /** Dense layers, the last included. */
  readonly decoderLayers: number;
  readonly hidden: number;
  readonly activation: "relu" | "tanh";
}

export function cnnDesign(options: Partial<CnnDesign>): CnnDesign {
  const { convolutions = 2, hidden = 64, activation = "relu" } = options;
  return { convolutions, hidden, activation, decoderLayers: options.decoderLayers ?? (options.hidden ? 2 : 1) };
}

/** Two stages of convolutions, each ending in pooling. Group norm, unlike batch norm, reads one image alone. */
export function cnnLayers(shape: ImageShape, design: CnnDesign, classes: number): LayerSpec[] {
  const { convolutions, activation } = design;
  const shortest = Math.min(shape.height, shape.width);
  if (shortest < 8) throw new InputError(`--model cnn needs images of at least 8 × 8; use --model mlp`);
  const norm: LayerSpec = { kind: "group-norm", groups: 4, activation };
  const stage = (count: number, filters: number): LayerSpec[] =>
    Array.from({ length: count }, (): LayerSpec[] => [
      { kind: "convolution", filters, size: 3, padding: 1 },
      norm,
    ]).flat();
  const later = Math.floor(convolutions / 2);
  return [
    { kind: "image", ...shape },
    { kind: "convolution", filters: 16, size: 5, stride: 2, padding: 2 },
    norm,
    ...stage(convolutions - later - 1, 16),
    { kind: "max-pool", size: 2 },
    ...stage(later, 32),
    { kind: "max-pool", size: Math.ceil(shortest / 4 / LAST_SIDE) },
    ...headLayers(design, classes),
  ];
}

export function headLayers({ decoderLayers, hidden, activation }: CnnDesign, classes: number): LayerSpec[] {
  const dense: LayerSpec = { kind: "dense", units: hidden, activation };
  return [
    ...Array(decoderLayers - 1).fill(dense),
    { kind: "dense", units: classes, spread: decoderLayers > 1 ? undefined : 0 },
  ];
}
