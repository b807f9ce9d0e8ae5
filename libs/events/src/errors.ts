/** What is wrong with one member. It never holds the value that was sent. */
export interface EventIssue {
  /** The event's place in its batch, from 0. */
  index?: number;
  path: string;
  message: string;
}

export type EventErrorCode = 'invalid_json' | 'invalid_event' | 'too_large';

export class EventError extends Error {
  override readonly name = 'EventError';

  constructor(
    readonly code: EventErrorCode,
    readonly issues: EventIssue[],
  ) {
    super(issues.map(({ path, message }) => (path ? `${path}: ${message}` : message)).join('; '));
  }

  static of(code: EventErrorCode, message: string, path = ''): EventError {
    return new EventError(code, [{ path, message }]);
  }
}
