import { buildersOf } from '../../kernel/kbuild.js';
import type { Setting } from './setting.js';
import type { Survey } from './survey.js';

export function ignoreSetting({ vendored, kernels }: Survey): Setting[] {
  if (vendored.size === 0) return [];
  const reasons = [...vendored].map(([folder, sources]) => {
    const isBuilt = sources.some(
      (path) => path.endsWith('.c') && buildersOf(path, kernels.repository).kernel,
    );
    const advice = isBuilt
      ? ' Kbuild builds it into the module, so take it off the list if you maintain it.'
      : '';
    return `${folder}/ looks like a copy of another project, by its name or its own licence file.${advice}`;
  });
  return [{ key: 'ignore', value: [...vendored.keys()].map(asPattern), isSet: true, reasons }];
}

function asPattern(folder: string): string {
  return `${folder.replace(/[\\*?[\]{}()|!]/g, '\\$&')}/**`;
}
