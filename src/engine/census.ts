import { defaultDelta } from "../accounting/statement.ts";
import { InputError } from "../errors.ts";
import type { Books } from "../mechanisms/books.ts";
import type { People, Uncounted } from "../mechanisms/handles.ts";
import { withFacts } from "../mechanisms/handles.ts";
import { noisyClassNames } from "../mechanisms/noisy-class-names.ts";
import { noisySizes } from "../mechanisms/noisy-sizes.ts";
import { requireHonouredDelta } from "../mechanisms/rounding.ts";
import { takeClassNames, takeOldFacts } from "../mechanisms/unpaid.ts";
import type { Task } from "../targets/task.ts";
import { sideNoise } from "../training/run.ts";
import { declaredClasses, requireLearnable, withPartner } from "./classes.ts";
import type { TrainOptions } from "./options.ts";

// The first releases of a run under node or record privacy: its sizes, and the names of its classes.

const SIZE_SHARE = 0.01;
const NAMES_SHARE = { epsilon: 0.2, delta: 0.1 };

export interface Census {
  readonly people: People;
  readonly delta: number;
  /** A bound on the number of people. */
  readonly atMost: number;
  /** About how many people a class needed for its name to be published, where it was not declared. */
  readonly threshold?: number;
}

type Options = Extract<TrainOptions, { protect: "node" | "record" }>;

export function takeCensus(task: Task, uncounted: Uncounted, options: Options, books: Books): Census {
  const { epsilon, minClassSize } = options;
  if (options.delta) requireHonouredDelta(options.delta);
  // The bound on rounding rests on the planned batch.
  if (task.train.length > 2 * (options.examples ?? Infinity) + 2048)
    throw new InputError(
      `--examples ${options.examples} is under half of the training examples; raise it, or leave it out`,
    );
  if (books.isOld) {
    const old = takeOldFacts(uncounted);
    return { ...old, delta: options.delta ?? defaultDelta(old.atMost) };
  }
  const { examples, atMost } = options.examples
    ? { examples: options.examples, atMost: 2 * options.examples }
    : noisySizes(uncounted, sizeEpsilon(epsilon));
  const { delta = defaultDelta(atMost) } = options;
  const declared = declaredClasses(task, options);
  if (declared && !minClassSize) return { people: withFacts(uncounted, declared, examples), delta, atMost };

  const noise = sideNoise({ epsilon, delta }, NAMES_SHARE.epsilon);
  const { names, threshold } = noisyClassNames(uncounted, noise, NAMES_SHARE.delta * delta, minClassSize);
  const passed = declared?.filter((name) => names.includes(name)) ?? withPartner(names);
  // Only a run that could publish nothing anyway looks at the labels to refuse them.
  const classes =
    passed.length > 1 ? passed : requireLearnable(takeClassNames(uncounted, minClassSize ?? 1), task.labels);
  return { people: withFacts(uncounted, classes, examples), delta, atMost, threshold };
}

export function sizeEpsilon(epsilon: number): number {
  return Number((SIZE_SHARE * epsilon).toPrecision(3));
}
