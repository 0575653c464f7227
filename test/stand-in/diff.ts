export interface FileDiff {
  path: string;
  oldPath: string;
  status: string;
  oid: string;
  additions: number;
  deletions: number;
  /** Git's hunks; empty for a binary, a pure rename or a change of mode. */
  patch: string;
  /** GitHub then leaves out `patch`, and takes no comment on the file. */
  isTooLarge: boolean;
}

const MAX_PATCH_LINES = 3000;
const MAX_PATCH_BYTES = 100_000;
const STATUSES: Record<string, string> = { A: 'added', D: 'removed', R: 'renamed', T: 'changed' };
const HUNK_HEADER = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/;

/** Reads the output of `git diff-tree -z --raw --patch`. */
export function parseDiff(output: Buffer): FileDiff[] {
  const text = output.toString();
  if (text === '') return [];
  const boundary = text.indexOf('\0\0');
  const fields = text.slice(0, boundary).split('\0');
  const sections = `\n${text.slice(boundary + 2, -1)}`.split('\ndiff --git ').slice(1);
  const files: FileDiff[] = [];
  while (fields.length > 0) {
    const [, , oldOid, newOid, [letter]] = fields.shift()!.split(' ');
    const oldPath = fields.shift()!;
    const path = letter === 'R' ? fields.shift()! : oldPath;
    // Git shows a change of type as a deletion and an addition.
    const patch = sections
      .splice(0, letter === 'T' ? 2 : 1)
      .flatMap((section) => (section.includes('\n@@ ') ? section.slice(section.indexOf('\n@@ ') + 1) : []))
      .join('\n');
    const lines = patch.split('\n');
    files.push({
      path,
      oldPath,
      status: STATUSES[letter] ?? (oldOid === newOid ? 'changed' : 'modified'),
      oid: letter === 'D' ? oldOid : newOid,
      additions: lines.filter((line) => line[0] === '+').length,
      deletions: lines.filter((line) => line[0] === '-').length,
      patch,
      isTooLarge: lines.length > MAX_PATCH_LINES || Buffer.byteLength(patch) > MAX_PATCH_BYTES,
    });
  }
  return files;
}

export function diffEntryJson(file: FileDiff) {
  const [additions, deletions] = file.isTooLarge ? [0, 0] : [file.additions, file.deletions];
  return {
    sha: file.oid,
    filename: file.path,
    status: file.status,
    additions,
    deletions,
    changes: additions + deletions,
    ...(file.patch && !file.isTooLarge && { patch: file.patch }),
    ...(file.status === 'renamed' && { previous_filename: file.oldPath }),
  };
}

export function isInOneHunk(patch: string, side: string, start: number, end: number) {
  return patch.split('\n').some((line) => {
    const header = HUNK_HEADER.exec(line);
    if (!header) return false;
    const [first, count = '1'] = side === 'LEFT' ? header.slice(1, 3) : header.slice(3, 5);
    return start >= Number(first) && end < Number(first) + Number(count);
  });
}

/** Where the diff shows a line of the old (`LEFT`) or the new file. */
export function rowOf(patch: string, side: string, line: number) {
  let [hunk, next] = [0, 0];
  for (const [row, text] of patch.split('\n').entries()) {
    const header = HUNK_HEADER.exec(text);
    if (header) [hunk, next] = [row, Number(header[side === 'LEFT' ? 1 : 3])];
    else if ([' ', side === 'LEFT' ? '-' : '+'].includes(text[0]) && next++ === line) return { hunk, row };
  }
  return undefined;
}

export function spansDeletedRow(patch: string, start: number, end: number) {
  const [first, last] = [start, end].map((line) => rowOf(patch, 'RIGHT', line)!.row);
  return patch
    .split('\n')
    .slice(first, last)
    .some((text) => text[0] === '-');
}

/** Where an old line is after the patch, unless the patch changed it. */
export function traceLine(patch: string, line: number) {
  let [oldLine, newLine] = [1, 1];
  for (const row of patch.split('\n')) {
    const header = HUNK_HEADER.exec(row);
    if (header) {
      const start = Number(header[1]) + (header[2] === '0' ? 1 : 0);
      if (start > line) break;
      newLine += start - oldLine;
      oldLine = start;
    } else if (row[0] === '+') newLine++;
    else if (row[0] === '-' || row[0] === ' ') {
      if (oldLine === line) return row[0] === ' ' ? newLine : undefined;
      oldLine++;
      if (row[0] === ' ') newLine++;
    }
  }
  return line + newLine - oldLine;
}
