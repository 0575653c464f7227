import { lstatSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { CONFIG_PATHS } from '../../check/config/config.js';
import { parseConfig } from '../../check/config/parse.js';
import { CommandError, PASSED } from '../exit-status.js';
import { findRoot, isWithin } from '../find-root.js';
import { printablePath, warn, write } from '../output.js';
import { kernelSettings } from './kernel-settings.js';
import { licenseSetting } from './license-setting.js';
import { toYaml, type Setting } from './setting.js';
import { surveyOf, type Survey } from './survey.js';
import { ignoreSetting } from './vendored-setting.js';

export async function initCommand({ dryRun }: { readonly dryRun?: boolean }): Promise<number> {
  const cwd = process.cwd();
  const { folder: root, isGit } = findRoot([cwd], cwd);
  const shown = (path: string): string => printablePath(relative(cwd, path));
  const existing = CONFIG_PATHS.map((path) => join(root, path)).find((path) =>
    lstatSync(dirname(path), { throwIfNoEntry: false })?.isFile()
      ? false
      : lstatSync(path, { throwIfNoEntry: false }),
  );
  if (existing !== undefined) {
    const refusal = `${shown(existing)} exists, and is never overwritten`;
    if (!dryRun) throw new CommandError(`${refusal}. To compare, run allocfix init --dry-run`);
    warn(refusal);
  }

  const text = toYaml(settingsFor(await surveyOf(root, isGit)));
  await parseConfig(Buffer.from(text), 'the configuration that init made');
  if (dryRun) {
    await write(text);
    return PASSED;
  }
  const path = join(root, CONFIG_PATHS[0]);
  mkdirSync(dirname(path), { recursive: true });
  if (!isWithin(root, realpathSync.native(dirname(path))))
    throw new CommandError(`${shown(dirname(path))} is a symbolic link that leads out of the repository`);
  writeFileSync(path, text, { flag: 'wx' });
  await write(`${text}\nWrote ${shown(path)}. Read it before you commit it.\n`);
  return PASSED;
}

function settingsFor(survey: Survey): Setting[] {
  const { treeVersion } = survey.kernels;
  if (treeVersion === undefined)
    return [...kernelSettings(survey), ...ignoreSetting(survey), ...licenseSetting(survey)];
  const reason = `This is a kernel tree. Its Makefile says ${treeVersion}, and each branch is checked for the release in its own Makefile, so nothing needs to be set.`;
  return [{ key: 'kernel', value: treeVersion, isSet: false, reasons: [reason] }];
}
