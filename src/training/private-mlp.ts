import type { Neighbours, People } from "../mechanisms/handles.ts";
import { encoderDecoder, withPrivateStart } from "../nn/designs.ts";
import { privateFeatures } from "./features.ts";
import type { DescentOptions } from "./options.ts";
import type { Style } from "./private-defaults.ts";
import { signalOf, styledSettings } from "./private-defaults.ts";
import type { PrivateLesson } from "./private-descent.ts";
import type { PrivateRun } from "./run.ts";

const MLP: Style = {
  activation: "tanh",
  units: 32,
  unitsPerClass: 6,
  drift: 0.135,
  steps: 200,
  clipNorm: 1.2,
  averaging: 0.2,
};

/** For a method that reads no link. A batch of fixed size needs a fixed number of people, so there one is replaced. */
export function unlinkedNeighbours({ sampling }: DescentOptions): Neighbours {
  return sampling === "fixed" ? "replace" : "add-or-remove";
}

/** A network on each person's own features. */
export function planMlp(people: People, options: DescentOptions, run: PrivateRun): PrivateLesson {
  const settings = {
    ...styledSettings(people, options, { ...MLP, ...JSON.parse(process.env.STYLE ?? "{}") }, signalOf(people, run)),
    model: "mlp",
    hops: 0,
  } as const;
  const { outputs } = people.target;
  const layers = options.architecture ?? withPrivateStart(encoderDecoder(settings, outputs), settings);
  return { ...privateFeatures(people, run), layers, settings };
}
