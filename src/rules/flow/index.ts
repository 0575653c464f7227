import type { Rule } from '../rule.js';
import { bug } from './bug.js';
import { implicitFallthrough } from './implicit-fallthrough.js';
import { simpleStrto } from './simple-strto.js';

export const flowRules: readonly Rule[] = [simpleStrto, bug, implicitFallthrough];
