// Compiles only if today's declarations can stand in for the released ones.

import type * as Then from "../../../build/released-types.js";
import type * as NowAccounting from "../../../dist/accounting/index.js";
import type * as NowFileStore from "../../../dist/client/file-store.js";
import type * as NowClient from "../../../dist/client/index.js";
import type * as Now from "../../../dist/index.js";
import type * as ThenAccounting from "../../fixtures/stored/0.1.0/types/accounting.js";
import type * as ThenClient from "../../fixtures/stored/0.1.0/types/client.js";
import type * as ThenFileStore from "../../fixtures/stored/0.1.0/types/client-file-store.js";

/** Compiles if a `Given` will do where a `Wanted` is needed. */
type Fits<Given extends Wanted, Wanted> = Given;

/** The keys of every member of a union. An optional field that is gone would fit, so its name is checked apart. */
type Keys<Type> = Type extends unknown ? keyof Type : never;

type Pinned<Now extends Then, Then, _ extends Keys<Now>> = Now;

export type Functions = [
  Fits<typeof Now, typeof Then>,
  Fits<typeof NowAccounting, typeof ThenAccounting>,
  Fits<typeof NowClient, typeof ThenClient>,
  Fits<typeof NowFileStore, typeof ThenFileStore>,
];

export type Types = [
  Pinned<Now.PrivacyEvent, Then.PrivacyEvent, Keys<Then.PrivacyEvent>>,
  Pinned<Now.AccountOptions, Then.AccountOptions, Keys<Then.AccountOptions>>,
  Pinned<Now.Account, Then.Account, Keys<Then.Account>>,
  Pinned<Now.PrivacyStatement, Then.PrivacyStatement, Keys<Then.PrivacyStatement>>,
  Pinned<Now.Dataset, Then.Dataset, Keys<Then.Dataset>>,
  Pinned<Now.LayerSpec, Then.LayerSpec, Keys<Then.LayerSpec>>,
  Pinned<Now.Model, Then.Model, Keys<Then.Model>>,
  Pinned<Now.TrainOptions, Then.TrainOptions, Keys<Then.TrainOptions>>,
  Pinned<Now.Progress, Then.Progress, Keys<Then.Progress>>,
  Pinned<Now.Control, Then.Control, Keys<Then.Control>>,
  Pinned<Now.EpsilonAudit, Then.EpsilonAudit, Keys<Then.EpsilonAudit>>,
  Pinned<Now.EpsilonAuditOptions, Then.EpsilonAuditOptions, Keys<Then.EpsilonAuditOptions>>,
  Pinned<Now.Oracle, Then.Oracle, Keys<Then.Oracle>>,
  Pinned<Now.LinkAudit, Then.LinkAudit, Keys<Then.LinkAudit>>,
  Pinned<Now.LinkAuditOptions, Then.LinkAuditOptions, Keys<Then.LinkAuditOptions>>,
  Pinned<Now.MembershipAudit, Then.MembershipAudit, Keys<Then.MembershipAudit>>,
  Pinned<Now.Metrics, Then.Metrics, Keys<Then.Metrics>>,
  Pinned<Now.Trained, Then.Trained, Keys<Then.Trained>>,
  Pinned<Now.Comparison, Then.Comparison, Keys<Then.Comparison>>,
  Pinned<Now.CompareOptions, Then.CompareOptions, Keys<Then.CompareOptions>>,
  Pinned<Now.Demo, Then.Demo, Keys<Then.Demo>>,
  Pinned<Now.Inspection, Then.Inspection, Keys<Then.Inspection>>,
  Pinned<Now.ReadOptions, Then.ReadOptions, Keys<Then.ReadOptions>>,
  Pinned<Now.GraphArrays, Then.GraphArrays, Keys<Then.GraphArrays>>,
  Pinned<Now.GraphologyOptions, Then.GraphologyOptions, Keys<Then.GraphologyOptions>>,
  Pinned<Now.PerturbOptions, Then.PerturbOptions, Keys<Then.PerturbOptions>>,
  Pinned<Now.Perturbed, Then.Perturbed, Keys<Then.Perturbed>>,
  Pinned<Now.Predictions, Then.Predictions, Keys<Then.Predictions>>,
  Pinned<Now.PredictOptions, Then.PredictOptions, Keys<Then.PredictOptions>>,
  Pinned<Now.Verification, Then.Verification, Keys<Then.Verification>>,
  Pinned<Now.FolderControl, Then.FolderControl, Keys<Then.FolderControl>>,
  Pinned<Now.KernelPath, Then.KernelPath, Keys<Then.KernelPath>>,
  Pinned<Now.LinkScore, Then.LinkScore, Keys<Then.LinkScore>>,
  Pinned<Now.ReportedDataset, Then.ReportedDataset, Keys<Then.ReportedDataset>>,
  Pinned<Now.Service, Then.Service, Keys<Then.Service>>,
  Pinned<Now.CollectOptions, Then.CollectOptions, Keys<Then.CollectOptions>>,
  Pinned<Now.FlaggedQueries, Then.FlaggedQueries, Keys<Then.FlaggedQueries>>,
  Pinned<Now.ServeOptions, Then.ServeOptions, Keys<Then.ServeOptions>>,
  Pinned<Now.WorkerOptions, Then.WorkerOptions, Keys<Then.WorkerOptions>>,
  Pinned<Now.CellResult, Then.CellResult, Keys<Then.CellResult>>,
  Pinned<Now.SweepOptions, Then.SweepOptions, Keys<Then.SweepOptions>>,
  Pinned<NowAccounting.GaussianEvent, ThenAccounting.GaussianEvent, Keys<ThenAccounting.GaussianEvent>>,
  Pinned<NowAccounting.LaplaceEvent, ThenAccounting.LaplaceEvent, Keys<ThenAccounting.LaplaceEvent>>,
  Pinned<
    NowAccounting.RandomisedResponseEvent,
    ThenAccounting.RandomisedResponseEvent,
    Keys<ThenAccounting.RandomisedResponseEvent>
  >,
  Pinned<
    NowAccounting.PoissonGaussianEvent,
    ThenAccounting.PoissonGaussianEvent,
    Keys<ThenAccounting.PoissonGaussianEvent>
  >,
  Pinned<NowAccounting.NodePoissonEvent, ThenAccounting.NodePoissonEvent, Keys<ThenAccounting.NodePoissonEvent>>,
  Pinned<NowAccounting.NodeFixedEvent, ThenAccounting.NodeFixedEvent, Keys<ThenAccounting.NodeFixedEvent>>,
  Pinned<NowAccounting.PrivacyEvent, ThenAccounting.PrivacyEvent, Keys<ThenAccounting.PrivacyEvent>>,
  Pinned<NowAccounting.Accountant, ThenAccounting.Accountant, Keys<ThenAccounting.Accountant>>,
  Pinned<NowAccounting.AccountOptions, ThenAccounting.AccountOptions, Keys<ThenAccounting.AccountOptions>>,
  Pinned<NowAccounting.Account, ThenAccounting.Account, Keys<ThenAccounting.Account>>,
  Pinned<NowAccounting.PrivacyStatement, ThenAccounting.PrivacyStatement, Keys<ThenAccounting.PrivacyStatement>>,
  Pinned<NowClient.LocalPlan, ThenClient.LocalPlan, Keys<ThenClient.LocalPlan>>,
  Pinned<NowClient.AnswerStore, ThenClient.AnswerStore, Keys<ThenClient.AnswerStore>>,
  Pinned<NowClient.ReportOptions, ThenClient.ReportOptions, Keys<ThenClient.ReportOptions>>,
  Pinned<NowClient.Receipt, ThenClient.Receipt, Keys<ThenClient.Receipt>>,
];

type Options<Library extends { protect: string }, Protect> = Extract<Library, { protect: Protect }>;

/** Each protection keeps its own options, with every value that they took. */
export type Inputs = [
  Fits<Keys<Options<Then.TrainOptions, "node">>, Keys<Options<Now.TrainOptions, "node">>>,
  Fits<Keys<Options<Then.TrainOptions, "edge">>, Keys<Options<Now.TrainOptions, "edge">>>,
  Fits<Keys<Options<Then.TrainOptions, "local">>, Keys<Options<Now.TrainOptions, "local">>>,
  Fits<Keys<Options<Then.TrainOptions, "record">>, Keys<Options<Now.TrainOptions, "record">>>,
  Fits<Keys<Options<Then.TrainOptions, "none">>, Keys<Options<Now.TrainOptions, "none">>>,
];
