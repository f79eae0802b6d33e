import type { PrivacyEvent } from "../../accounting/events.ts";
import { InputError } from "../../errors.ts";
import { randomisedResponse } from "../randomised-response.ts";
import { Bits } from "./bits.ts";
import { below, type Words } from "./channel.ts";
import { packingOf } from "./layout.ts";
import type { LocalPlan } from "./plan.ts";

export { checkPlan } from "./check-plan.ts";
export { featureCount } from "./layout.ts";

/** The length in bytes of every report under this plan. */
export function reportSize(plan: LocalPlan): number {
  return packingOf(plan).bytes;
}

/** The features stand as one event, so that no rounded share of ε is ever summed. */
export function planEvents({ epsilon, label }: LocalPlan): PrivacyEvent[] {
  const events: PrivacyEvent[] = [{ kind: "randomised-response", epsilon, categories: 2 }];
  if (label) events.push({ kind: "randomised-response", epsilon: label.epsilon, categories: label.classes.length });
  return events;
}

/**
 * One person's report. Values are clipped to their range, and a missing one counts as the middle. A label that is not
 * the position of a class gets a uniform answer.
 *
 * Privacy: the features to carry are chosen without looking at the data, and each is sent at an equal share of ε. No
 * value makes this throw, since a refusal would itself be an answer.
 */
export function makeReport(
  plan: LocalPlan,
  features: ArrayLike<number>,
  label: number | null,
  random: Words,
): Uint8Array {
  const layout = packingOf(plan);
  const { carried, channel, indexBits, codeBits } = layout;
  const bytes = new Uint8Array(layout.bytes);
  const bits = new Bits(bytes);
  const chosen = indexBits > 0 ? choose(carried, layout.features, random) : null;
  let entry = 0;
  let end = 0;
  for (const { min, max, count = 1 } of plan.features) {
    for (end += count; entry < carried; entry++) {
      const feature = chosen ? chosen[entry] : entry;
      if (feature >= end) break;
      const scaled = ((features[feature] - min) / (max - min)) * 2 - 1;
      if (chosen) bits.write(feature, indexBits);
      bits.write(channel.send(Math.max(-1, Math.min(1, scaled)) || 0, random), codeBits);
    }
  }
  if (plan.label) bits.write(answer(label, plan.label.classes.length, plan.label.epsilon, random), layout.labelBits);
  return bytes;
}

/** Whether these bytes have the form of a report under this plan. It cannot tell whether noise was really added. */
export function isHonestReport(plan: LocalPlan, bytes: Uint8Array): boolean {
  return unpack(plan, bytes) !== undefined;
}

/**
 * Visits the features that a report carries, with unbiased estimates on the scale where the range is [−1, 1]. The
 * estimate of any other feature is 0. Returns the noisy label, or null if the plan has none.
 */
export function readReport(
  plan: LocalPlan,
  bytes: Uint8Array,
  visit: (feature: number, value: number) => void,
): number | null {
  const label = unpack(plan, bytes, visit);
  if (label === undefined)
    throw new InputError("a report does not fit its plan; read it with the plan it was made for");
  return label;
}

/** Returns the label, or undefined at the first fault. */
function unpack(
  plan: LocalPlan,
  bytes: Uint8Array,
  visit?: (feature: number, value: number) => void,
): number | null | undefined {
  const { features, carried, channel, indexBits, codeBits, labelBits, bytes: size } = packingOf(plan);
  if (bytes.length !== size) return undefined;
  const bits = new Bits(bytes);
  const weight = features / carried;
  for (let entry = 0, previous = -1; entry < carried; entry++) {
    const feature = indexBits > 0 ? bits.read(indexBits) : entry;
    const code = bits.read(codeBits);
    if (feature <= previous || feature >= features || code >= channel.codes) return undefined;
    visit?.(feature, weight * channel.estimate(code));
    previous = feature;
  }
  const label = bits.read(labelBits);
  if (bits.padding() !== 0) return undefined;
  if (!plan.label) return null;
  return label < plan.label.classes.length ? label : undefined;
}

/** A uniform subset, ascending (Floyd's algorithm). */
function choose(count: number, among: number, random: Words): Int32Array {
  const chosen = new Set<number>();
  for (let last = among - count; last < among; last++) {
    const drawn = below(last + 1, random);
    chosen.add(chosen.has(drawn) ? last : drawn);
  }
  return Int32Array.from(chosen).sort();
}

/** A uniform answer is the mean of the answers for every class, so it is within e^ε of each. */
function answer(label: number | null, classes: number, epsilon: number, random: Words): number {
  const coins = { uint32: (): number => random.uint32(), below: (bound: number): number => below(bound, random) };
  const known = label !== null && label >= 0 && label < classes;
  return known ? randomisedResponse(Int32Array.of(label), classes, epsilon, coins).value[0] : coins.below(classes);
}
