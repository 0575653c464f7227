import { groupBy } from '../../c/group-by.js';
import { folderOf } from '../../c/paths.js';
import { isLicenseExpression } from '../../check/config/schema.js';
import { meaningOfExpression, SYSCALL_NOTE } from '../../licence/expression.js';
import { findTag } from '../../licence/tag.js';
import type { Setting } from './setting.js';
import { askEach, type Survey } from './survey.js';

/** Of the tags, the share that must agree. */
const CONSENSUS = 0.8;

/** `license:` is offered for every new file and asks each for a tag, so it is set only where that is the habit. */
export function licenseSetting(survey: Survey): Setting[] {
  const tags = askEach(survey, survey.ownSources, (file) => {
    const expression = findTag(file)?.expression.replace(` WITH ${SYSCALL_NOTE}`, '');
    return expression !== undefined && isLicenseExpression(expression)
      ? { folder: folderOf(file.path), expression, meaning: meaningOfExpression(expression) }
      : undefined;
  });
  const agreeing = largestGroup(tags, ({ meaning }) => meaning);
  const [usual] = largestGroup(agreeing, ({ expression }) => expression);
  if (!usual) return [];

  const total = survey.ownSources.length;
  const apart = [...groupBy(tags, ({ folder }) => folder)].find(
    ([, inFolder]) => inFolder.length > 1 && inFolder.every(({ meaning }) => meaning !== usual.meaning),
  );
  const doubt =
    tags.length * 2 <= total
      ? 'most files have no tag, and setting it asks every new file for one'
      : apart
        ? `it would also be offered in ${apart[0] || '.'}/, which has ${apart[1][0]?.expression}`
        : agreeing.length < tags.length * CONSENSUS
          ? `${tags.length - agreeing.length} have another`
          : undefined;
  const reason = `The licence offered for new files: ${agreeing.length} of ${total} C files are tagged with it.`;
  const reasons = [doubt === undefined ? reason : `${reason} It is not set, because ${doubt}.`];
  return [{ key: 'license', value: usual.expression, isSet: doubt === undefined, reasons }];
}

function largestGroup<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[] {
  return [...groupBy(items, keyOf).values()].sort((one, other) => other.length - one.length)[0] ?? [];
}
