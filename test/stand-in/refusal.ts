/** An answer of GitHub's that is not a success. `type` names it in GraphQL. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly errors?: unknown[],
    readonly type = { 403: 'FORBIDDEN', 404: 'NOT_FOUND' }[status] ?? 'UNPROCESSABLE',
  ) {
    super(message);
  }
}

/** A fair question whose answer is "there is none", such as asking for an optional file. */
export class Absent extends Refusal {
  constructor(message = 'Not Found') {
    super(404, message);
  }
}

export function found<T>(value: T | undefined | null): T {
  if (value === undefined || value === null) throw new Refusal(404, 'Not Found');
  return value;
}

export function unprocessable(...errors: unknown[]) {
  return new Refusal(422, 'Unprocessable Entity', errors);
}

export function checkCommentBody(body: string) {
  if (body.trim() === '') throw unprocessable('Body cannot be blank');
  if ([...body].length > 65_536) throw unprocessable('Body is too long (maximum is 65536 characters)');
}
