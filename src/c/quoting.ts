const LONGEST_QUOTE = 100;

/** Text from a file as inline code, which it cannot break out of. */
export function code(text: string): string {
  const plain = text.replace(/`/g, "'").replace(/[\s\p{Cc}]+/gu, ' ');
  return `\`${plain.length > LONGEST_QUOTE ? `${plain.slice(0, LONGEST_QUOTE)}…` : plain}\``;
}

export function listed(items: readonly string[], conjunction: 'and' | 'or'): string {
  return items.length < 2
    ? items.join('')
    : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}
