import { encodeFeatures } from "../../features/encode.ts";
import { refuseOptions } from "../../options/checks.ts";
import { trainBaseline } from "../baseline/baseline.ts";
import type { EdgeOptions } from "../options.ts";
import type { Fitted, PrivateRun } from "../run.ts";
import type { Task } from "../task.ts";
import { edgeClaim } from "./claim.ts";
import { nodeKeys } from "./link-release.ts";
import { type Perturbation, perturbLinks } from "./perturb.ts";

/**
 * Algorithm 2 of the LinkTeller paper: perturb the links once, then train as if they were true.
 *
 * Privacy: training is handed the perturbed graph in place of the true one, so degrees come from it too.
 */
export async function trainOnPerturbed(
  method: Perturbation,
  task: Task,
  options: EdgeOptions,
  run: PrivateRun,
): Promise<Fitted> {
  // Its δ is 0, which is within any that was asked for.
  refuseOptions(options, ["hops"], `--method ${method}`);
  const links = perturbLinks(task.dataset.graph, method, run.epsilon, run);
  const dataset = { ...task.dataset, graph: links };
  // Many links are false, so a node's own features must keep their weight however many it has.
  const normalisation = options.normalisation ?? ((options.model ?? "gcn") === "gcn" ? "first-order" : undefined);
  const fitted = await trainBaseline({ ...task, dataset }, { ...options, normalisation }, run);
  return {
    ...fitted,
    method,
    release: { keys: nodeKeys(dataset, encodeFeatures(dataset, fitted.transform)), sums: [], links },
    settings: { ...fitted.settings, epsilon: run.epsilon },
    claim: edgeClaim(links.directed, "the perturbed links"),
  };
}
