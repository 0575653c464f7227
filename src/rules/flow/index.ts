import type { Rule } from '../rule.js';
import { implicitFallthrough } from './implicit-fallthrough.js';

export const flowRules: readonly Rule[] = [implicitFallthrough];
