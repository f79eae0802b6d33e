import { z } from "zod";
import { LOCAL_METHODS } from "../../mechanisms/local/plan.ts";
import type { OptionsOf } from "../../options/checks.ts";
import { oneOf, options, positive, whole } from "../../options/checks.ts";
import { TASK_OPTIONS } from "../../targets/task.ts";
import { BASIC, CLASSIFYING, OPEN_NETWORK } from "../../training/options.ts";

const RANGE = "must be written like 0,100, the lower number first";

export const LOCAL_OPTIONS = {
  ...BASIC,
  ...OPEN_NETWORK,
  disjoint: TASK_OPTIONS.disjoint,
  classes: CLASSIFYING.classes,
  task: oneOf(["classify", "links"]),
  method: oneOf(LOCAL_METHODS),
  epsilon: positive,
  hops: whole(0, 64),
  ...options("Local privacy:", {
    epsilonPerFeature: [positive, "in place of --epsilon, which is a person's total for all features"],
    labelEpsilon: [positive, "hide labels too, at this further cost"],
    range: [
      z.array(z.number(), RANGE).refine((ends) => ends.length === 2 && ends[0] < ends[1], RANGE),
      "the public range of numeric features (default for vectors: 0,1)",
    ],
    control: [z.boolean().meta({ negation: true }), "train on random features too, for comparison (default)"],
  }),
};

export type LocalChoices = OptionsOf<typeof LOCAL_OPTIONS>;
