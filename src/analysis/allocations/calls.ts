import { findCalls, type Call } from '../../c/calls.js';
import { tokenBefore } from '../../c/lexical.js';
import { once } from '../../c/once.js';
import type { SourceFile } from '../../c/source-file.js';
import { ALLOCATORS, type Allocator } from '../../kernel/allocators.js';
import type { FileContext } from '../context.js';

export interface Allocation extends Allocator {
  readonly call: Call;
}

/** Every allocator call of the file, touched or not. */
export const allocationsIn = once(({ file }: FileContext): Allocation[] =>
  findCalls(file, ALLOCATORS).flatMap((call) => {
    const allocator = ALLOCATORS.get(call.name);
    if (!allocator) return [];
    const sizeAt = allocator.sizeAt < 0 ? call.args.length + allocator.sizeAt : allocator.sizeAt;
    return call.args[sizeAt] ? [{ ...allocator, sizeAt, call }] : [];
  }),
);

/** Whether the call is part of an allocator's own definition, as in a compatibility header. */
export function implementsAllocator(file: SourceFile, call: Call): boolean {
  const macro = file.macroAt(call.start);
  const item = macro ? undefined : file.itemAt(call.start);
  const head = item?.kind === 'function' ? file.codeOf({ start: item.start, end: item.bodyStart }) : '';
  const names = macro
    ? [macro.name]
    : Array.from(head.matchAll(/\(/g), ({ index }) => tokenBefore(head, index));
  return names.some((name) => ALLOCATORS.get(name.replace(/^_+|_noprof$/g, ''))?.takesCount);
}
