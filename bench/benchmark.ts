export interface Trees {
  /** Only read. */
  readonly tree: string;
  /** A later release, from which the real change is taken. */
  readonly newerTree: string | undefined;
}

export interface Measurement {
  readonly work: string;
  readonly result: string;
  readonly goal: string;
  readonly isMet: boolean;
}

export type Benchmark = (trees: Trees) => Promise<Measurement[]>;
