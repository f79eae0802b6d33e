import { z } from "zod";
import { InputError } from "../../errors.ts";
import {
  listTensor,
  matrixTensor,
  parseJson,
  requireTensor,
  type Tensor,
  type TensorFile,
} from "../../files/safetensors.ts";
import type { LocalPlan } from "../../mechanisms/local/plan.ts";
import { checkPlan, featureCount, reportSize } from "../../mechanisms/local/report.ts";
import type { BaseModel } from "../../model/model.ts";
import { keysTensor } from "../../model/node-keys.ts";
import type { LocalParts } from "./release.ts";
import { VOTING_WEIGHTS } from "./votes.ts";

/** A row is 1 or 0 for whether the node reported, then its report, padded to whole words. */
const rowWords = (plan: LocalPlan): number => 1 + Math.ceil(reportSize(plan) / 4);

export function writeReports({ local }: LocalParts): { config: object; tensors: [string, Tensor][] } {
  const { keys, reports, projection, voting } = local;
  const [nodes, words] = [reports.bytes.length, rowWords(reports.plan)];
  const packed = new Int32Array(nodes * words);
  const view = new Uint8Array(packed.buffer);
  for (const [node, report] of reports.bytes.entries()) {
    if (!report) continue;
    packed[node * words] = 1;
    view.set(report, 4 * (node * words + 1));
  }
  const tensors = Object.entries({
    "local.keys": keysTensor(keys),
    "local.reports": { shape: [nodes, words], data: packed },
    "local.directions": matrixTensor(projection.directions),
    "local.centre": listTensor(projection.centre),
    ...(voting && {
      "local.labels": listTensor(voting.labels),
      "local.voting": listTensor(voting.weights),
      "local.settling": listTensor(Int32Array.of(voting.settling)),
    }),
  });
  return { config: { plan: reports.plan, offset: voting?.offset }, tensors };
}

export function readReports(file: TensorFile, { task, classes, inputs }: BaseModel): LocalParts {
  const plan = checkPlan(JSON.parse(file.metadata.config).plan);
  const keys = requireTensor(file, "local.keys", Int32Array, [-1, 3]);
  const [nodes, words, size, features] = [keys.length / 3, rowWords(plan), reportSize(plan), featureCount(plan)];
  const packed = requireTensor(file, "local.reports", Int32Array, [nodes, words]);
  const bytes = Array.from({ length: nodes }, (_, node) =>
    packed[node * words] ? new Uint8Array(packed.buffer, packed.byteOffset + 4 * (node * words + 1), size) : null,
  );
  const data = requireTensor(file, "local.directions", Float32Array, [features, inputs]);
  const centre = requireTensor(file, "local.centre", Float32Array, [inputs]);
  const release = {
    keys,
    reports: { plan, bytes },
    projection: { directions: { rows: features, cols: inputs, data }, centre },
  };
  if (task === "links") return { local: release };

  const labels = requireTensor(file, "local.labels", Int32Array, [nodes]);
  if (labels.some((label) => label >= classes.length)) throw new InputError("its labels do not fit its classes");
  const weights = requireTensor(file, "local.voting", Float32Array, [VOTING_WEIGHTS]);
  const [settling] = requireTensor(file, "local.settling", Int32Array, [1]);
  const offset = parseJson(z.object({ offset: z.number().optional() }), file.metadata.config, "configuration");
  return { local: { ...release, voting: { labels, weights, settling, ...offset } } };
}
