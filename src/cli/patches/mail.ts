import { asBuffer, decode, formOf } from '../../check/files/encoding.js';

/** A mail, a commit as `git log -p` prints it, or a bare diff. */
export interface Message {
  readonly subject: string | undefined;
  /** With LF line ends. */
  readonly text: string;
}

const MBOX_SEPARATOR = /^From \S+ +\w{3} \w{3} [ \d]?\d \d\d:\d\d.*\n/m;
const HEADERS = /^(?:[!-9;-~]+:.*\n(?:[ \t].*\n)*)+\n/;
const LOG_ENTRY = /^(?=commit [\da-f]{40}.*\n(?:Merge|Author): )/m;

/** In the order in which they apply, as far as the input shows it. */
export async function messagesIn(bytes: Uint8Array): Promise<Message[]> {
  const form = formOf(bytes);
  const utf8 = form.startsWith('utf-16') ? Buffer.from(new TextDecoder(form).decode(bytes)) : asBuffer(bytes);
  // A character for each byte, since each mail may have an encoding of its own.
  const raw = utf8
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .replace(/\r+\n/g, '\n');
  const lined = raw.includes('\n') ? raw : raw.replaceAll('\r', '\n');
  const parts = lined
    .split(MBOX_SEPARATOR)
    .map((part) => part.replace(/^\s*\n/, ''))
    .filter((part) => part !== '');
  const messages: Message[] = [];
  for (const part of parts) {
    if (/^(?:subject|content-type|content-transfer-encoding):/im.test(HEADERS.exec(part)?.[0] ?? ''))
      messages.push(await readMail(part));
    else messages.push(...part.split(LOG_ENTRY).reverse().map(readPlain));
  }
  return messages;
}

function readPlain(raw: string): Message {
  const { text } = decode(Buffer.from(raw, 'latin1'));
  return { subject: text.startsWith('commit ') ? /^ {4}(.+)/m.exec(text)?.[1] : undefined, text };
}

async function readMail(raw: string): Promise<Message> {
  const { default: PostalMime } = await import('postal-mime');
  const { subject, text = '', attachments } = await PostalMime.parse(Buffer.from(raw, 'latin1'));
  const attached = attachments.flatMap(({ content }) => {
    const bytes = typeof content === 'string' ? Buffer.from(content) : new Uint8Array(content);
    return formOf(bytes) === 'text' ? decode(bytes).text : [];
  });
  return { subject, text: [text, ...attached].join('\n').replace(/\r+\n/g, '\n') };
}
