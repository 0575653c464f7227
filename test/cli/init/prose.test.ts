import { expect, it } from 'vitest';
import { claimsIn } from '../../../src/cli/init/prose.js';

it.each([
  ['Supports kernels 4.4 to 6.8.', ['4.4', '6.8'], []],
  ['## Supported kernels\n\n- 4.19\n- 5.x', ['4.19', '5.0'], []],
  ['Supported kernels\n-----------------\n\n3.10 - 6.1', ['3.10', '6.1'], []],
  ['Requirements:\r\n\r\n* gcc 4.9 or later\r\n* Linux >= 5.4', ['5.4'], []],
  ['It needs a 4.14+ kernel and\nUbuntu 6.06.', ['4.14'], []],
  ['Kernels older than v4.9 are not supported.', ['4.9'], []],
  ['It builds on Linux up to 6.12.', [], ['6.12']],
  ['Tested on kernel 6.6.', [], ['6.6']],
  ['It does not work on kernel 3.2.', [], []],
  ['Release 3.1 of this Linux driver supports USB 3.0.', [], []],
  ['Supports RHEL 7.9 and Rocky Linux 8.5.', [], []],
  ['On kernels before 5.4 it needs a patch. See [kernel 4.1](https://example.com/4.2).', [], []],
])('%j', (text, floors, others) => {
  const versions = (isFloor: boolean) =>
    claimsIn(text).flatMap((claim) => (claim.isFloor === isFloor ? claim.version : []));
  expect([versions(true), versions(false)]).toEqual([floors, others]);
});
