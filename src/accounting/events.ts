/** `count` uses of a mechanism, each free to depend on the results of the others. Absent means 1. */
interface Repeated {
  readonly count?: number;
}

/** Gaussian noise of standard deviation `noise` × the L2 sensitivity. */
export interface GaussianEvent extends Repeated {
  readonly kind: "gaussian";
  readonly noise: number;
  /** For counts that are shown only above a threshold: the chance that one person's own passes it. It is taken from δ. */
  readonly delta?: number;
}

/** Laplace noise of scale `noise` × the L1 sensitivity. */
export interface LaplaceEvent extends Repeated {
  readonly kind: "laplace";
  readonly noise: number;
}

/**
 * One of `categories` values, the true one e^ε times as likely as each other. With two categories this dominates every
 * ε-private mechanism (Kairouz, Oh and Viswanath, 2015).
 */
export interface RandomisedResponseEvent extends Repeated {
  readonly kind: "randomised-response";
  readonly epsilon: number;
  readonly categories: number;
  /**
   * Set where the result chose other events' noise, rate or count. Tighter composition is not proved for that, so this ε
   * is simply added to theirs.
   */
  readonly sequential?: boolean;
}

/**
 * A sum of terms of norm at most C, each present with probability `rate`, with σ = `noise`·C. Neighbours add or remove
 * `group` terms (absent means 1).
 */
export interface PoissonGaussianEvent extends Repeated {
  readonly kind: "poisson-gaussian";
  readonly rate: number;
  readonly noise: number;
  readonly group?: number;
}

/** The same sum, where neighbours replace up to `terms` terms and σ = `noise`·2·`terms`·C. */
export interface NodePoissonEvent extends Repeated {
  readonly kind: "node-poisson-gaussian";
  readonly rate: number;
  readonly terms: number;
  readonly noise: number;
}

/** As `node-poisson-gaussian`, over a uniform subset of exactly `batch` of the `population` terms. */
export interface NodeFixedEvent extends Repeated {
  readonly kind: "node-fixed-gaussian";
  readonly population: number;
  readonly batch: number;
  readonly terms: number;
  readonly noise: number;
}

/** A record of noise that was added. Every ε is derived from a list of these. */
export type PrivacyEvent =
  GaussianEvent | LaplaceEvent | RandomisedResponseEvent | PoissonGaussianEvent | NodePoissonEvent | NodeFixedEvent;
