import type { Claim } from "../../accounting/statement.ts";
import type { LocalPlan } from "../../mechanisms/local/plan.ts";
import { featureCount } from "../../mechanisms/local/report.ts";

const SIMULATED =
  "The raw files. The devices were simulated: this run read everyone's true values, and made each report as their device would have.";

export function localClaim(plan: LocalPlan, simulated: boolean, holdsLabels: boolean): Claim {
  const { epsilon, label } = plan;
  const hidden = label ? "features and label" : "features";
  const labelCost = label ? `, and ${label.epsilon} for the label` : "";
  return {
    neighbours: `Any two values of one person's ${hidden}.`,
    covers: [
      `A person's ${hidden}, from whoever gets their report: ε is ${epsilon} for all ${featureCount(plan)} features together${labelCost}.`,
      "The model and any number of its predictions. They read the reports stored in it, and never raw values.",
    ],
    takenAsPublic: [
      "The links, the ids, who reported, and the split. None of these may have been computed from what is hidden.",
      "The names, kinds, number and ranges of the features, and the names of the classes.",
      ...(simulated ? ["Who has a label, and how the files are written, which is inferred unless flags give it."] : []),
    ],
    doesNotCover: [
      ...(simulated ? [SIMULATED] : []),
      ...(label ? [] : ["Labels."]),
      "Links and who is in the graph.",
      "What the links and other people's reports suggest about a person.",
      "Other reports by the same person: each adds to ε, and every run on raw files makes new ones.",
      "Metrics, and all else in the private folder.",
    ],
    givesAway: [
      ...(holdsLabels && !label
        ? [
            "Every training label, as it is, to anyone who can guess an id: predictions need them. --label-epsilon hides them.",
          ]
        : []),
      "Who is in the graph, to anyone who can guess an id: it holds a hash of each, beside that person's noisy report.",
    ],
  };
}
