/** What a benchmark may be given. The trees and drivers are only read. */
export interface Inputs {
  readonly tree: string;
  /** A later release, from which the real changes are taken. */
  readonly newerTree: string | undefined;
  /** Folders of out-of-tree drivers, or their git repositories. */
  readonly drivers: readonly string[];
  readonly seed: number;
}

export interface Measurement {
  readonly work: string;
  readonly result: string;
  readonly goal: string;
  readonly isMet: boolean;
}

export type Benchmark = (inputs: Inputs) => Promise<Measurement[]>;
