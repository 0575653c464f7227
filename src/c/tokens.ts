import { isWordCode } from './lexical.js';

export interface Token {
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** For a bracket, the index of its partner; else -1. */
  partner: number;
}

export const NO_TOKEN: Token = { text: '', start: 0, end: 0, partner: -1 };

/** Words, numbers and `...`; any other character of masked code is a token by itself. */
export function tokenize(code: string): Token[] {
  const tokens: Token[] = [];
  const unclosed: number[] = [];
  for (let start = 0; start < code.length; start++) {
    const char = code.charCodeAt(start);
    if (char <= 32) continue;
    let end = start + 1;
    if (isWordCode(char)) while (isWordCode(code.charCodeAt(end))) end++;
    else if (char === 46 && code.startsWith('...', start)) end += 2;

    const token = { text: code.slice(start, end), start, end, partner: -1 };
    if (char === 40 || char === 91 || char === 123) unclosed.push(tokens.length);
    else if (char === 41 || char === 93 || char === 125) {
      token.partner = unclosed.pop() ?? -1;
      const opener = tokens[token.partner];
      if (opener) opener.partner = tokens.length;
    }
    tokens.push(token);
    start = end - 1;
  }
  return tokens;
}
