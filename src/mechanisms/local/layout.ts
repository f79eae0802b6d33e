import { bitsFor } from "./bits.ts";
import type { Channel } from "./channel.ts";
import { laplace } from "./laplace.ts";
import { oneBit } from "./one-bit.ts";
import { piecewise } from "./piecewise.ts";
import type { FeatureRange, LocalPlan } from "./plan.ts";

/** The ε for each bit that gives multibit its least variance (Sajadmanesh and Gatica-Perez, 2021). */
const BEST_BIT_EPSILON = 2.18;
const CHANNELS = { multibit: oneBit, pgc: oneBit, piecewise, laplace };

/** A report is `carried` entries of an index and a code, by ascending feature, then the label, then zeros. */
export interface Packing {
  readonly features: number;
  readonly carried: number;
  readonly channel: Channel;
  /** 0 where every feature is carried. */
  readonly indexBits: number;
  readonly codeBits: number;
  readonly labelBits: number;
  readonly bytes: number;
}

export function featureCount(plan: LocalPlan): number {
  return plan.features.reduce((sum: number, { count = 1 }: FeatureRange): number => sum + count, 0);
}

/** How many features a report carries. They share the plan's ε equally. */
export function carriedCount(plan: LocalPlan): number {
  const most = plan.method === "multibit" ? Math.max(1, Math.floor(plan.epsilon / BEST_BIT_EPSILON)) : Infinity;
  return Math.min(most, featureCount(plan));
}

export function packingOf(plan: LocalPlan): Packing {
  const features = featureCount(plan);
  const carried = carriedCount(plan);
  const channel = CHANNELS[plan.method](plan.epsilon / carried);
  const indexBits = carried < features ? bitsFor(features) : 0;
  const codeBits = bitsFor(channel.codes);
  const labelBits = bitsFor(plan.label?.classes.length ?? 1);
  const bytes = Math.ceil((carried * (indexBits + codeBits) + labelBits) / 8);
  return { features, carried, channel, indexBits, codeBits, labelBits, bytes };
}
