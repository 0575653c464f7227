import process from 'node:process';

/** Stands in for the real worker, with the faults that no real input is known to cause. */
export default function checkBatch({ files, entries }) {
  return files.map(({ path }) => {
    while (path === 'hangs.c');
    if (path === 'dies.c') process.exit(1);
    if (path === 'greedy.c') return [path, { kind: 'waiting', needs: [`${entries.size}.h`] }];
    return [path, { kind: 'checked', findings: [] }];
  });
}
