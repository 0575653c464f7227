import type { Family } from '../program.js';
import { arrays } from './arrays.js';
import { assertions, formats, mappings, numbers, retired } from './calls.js';
import { converted, copies } from './copies.js';
import { duplicates } from './duplicates.js';
import { counters, saturated, stale } from './mistakes.js';
import { factors, sizes } from './sizes.js';
import { objects, trailing } from './structs.js';
import { switches } from './switches.js';

/** The share is how many turns a family gets in each round. */
export const FAMILIES: Record<string, { write: Family; share: number }> = {
  sizes: { write: sizes, share: 6 },
  factors: { write: factors, share: 1 },
  trailing: { write: trailing, share: 4 },
  objects: { write: objects, share: 2 },
  copies: { write: copies, share: 8 },
  converted: { write: converted, share: 1 },
  saturated: { write: saturated, share: 1 },
  counters: { write: counters, share: 1 },
  stale: { write: stale, share: 1 },
  duplicates: { write: duplicates, share: 2 },
  arrays: { write: arrays, share: 3 },
  switches: { write: switches, share: 1 },
  assertions: { write: assertions, share: 1 },
  numbers: { write: numbers, share: 1 },
  mappings: { write: mappings, share: 1 },
  retired: { write: retired, share: 1 },
  formats: { write: formats, share: 1 },
};
