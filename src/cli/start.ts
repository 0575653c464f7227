#!/usr/bin/env node
import { fileURLToPath } from 'node:url';
import { loadScript } from './code-cache.js';

/** `main.ts` as the build wraps it. Only a script can be cached, and a script has no `import` of its own. */
type Program = (moduleUrl: string, importModule: (name: string) => Promise<unknown>) => Promise<void>;

const url = new URL('program.js', import.meta.url);
const program = loadScript(fileURLToPath(url)).runInThisContext() as Program;
await program(url.href, (name) => import(name));
