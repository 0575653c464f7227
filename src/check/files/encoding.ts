import { Buffer, isAscii, isUtf8 } from 'node:buffer';
import { fromAscii } from '../../c/text.js';

export interface Decoded {
  /** Without the byte-order mark. */
  readonly text: string;
  readonly encoding: 'utf8' | 'latin1';
  readonly hasBom: boolean;
}

const BOM = Buffer.from([0xef, 0xbb, 0xbf]);

/** As much as git looks at to call a file binary. */
const SNIFFED_BYTES = 8000;

/** Whatever is not UTF-8 is read a byte to a character, so that `encode` gives back GBK as well as Latin-1. */
export function decode(bytes: Uint8Array): Decoded {
  const hasBom = BOM.equals(bytes.subarray(0, BOM.length));
  const body = asBuffer(bytes).subarray(hasBom ? BOM.length : 0);
  if (isAscii(body)) return { text: fromAscii(body), encoding: 'utf8', hasBom };
  const encoding = isUtf8(body) ? 'utf8' : 'latin1';
  return { text: body.toString(encoding), encoding, hasBom };
}

export function encode({ text, encoding, hasBom }: Decoded): Uint8Array {
  const body = Buffer.from(text, encoding);
  return hasBom ? Buffer.concat([BOM, body]) : body;
}

export type ByteForm = 'text' | 'binary' | 'utf-16le' | 'utf-16be' | 'utf-32';

export function formOf(bytes: Uint8Array): ByteForm {
  const head = asBuffer(bytes).subarray(0, SNIFFED_BYTES);
  const mark = head.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') return 'utf-32';
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  if (!head.includes(0)) return 'text';
  if (isWidenedAscii(head, 0)) return 'utf-16le';
  return isWidenedAscii(head, 1) ? 'utf-16be' : 'binary';
}

/** UTF-16 without its mark: most pairs of bytes are a printable character and a zero. */
function isWidenedAscii(head: Uint8Array, low: 0 | 1): boolean {
  let widened = 0;
  for (let at = 0; at + 1 < head.length; at += 2) {
    const character = head[at + low] ?? 0;
    if (head[at + 1 - low] === 0 && character >= 9 && character < 127) widened++;
  }
  return widened > head.length * 0.4;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
