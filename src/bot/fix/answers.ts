import { react, readComments, sendComment } from '../../github/conversation.js';
import { isRefusal } from '../../github/errors.js';
import type { PullRef } from '../../github/client.js';
import { readThreads, type Comment, type Thread } from '../../github/threads.js';
import { type MarkerKind, markerValues, withMarker } from '../markers.js';
import { commandId, type CommandPayload } from '../payload.js';
import { isInterruption, type Session } from '../session.js';
import { STRANGER } from '../wording/replies.js';

/** The two kinds of comment are numbered apart. */
export interface Discussion {
  readonly inThreads: readonly Comment[];
  readonly inConversation: readonly Comment[];
}

/** What the app says to one command. Its marker is the record that the command is done. */
export class Answers {
  readonly #ref: PullRef;

  constructor(
    private readonly session: Session,
    private readonly command: CommandPayload,
  ) {
    this.#ref = { ...command.repo, number: command.number };
  }

  /** Wherever the command or an answer to it can be. `known` are the threads, if they have just been read. */
  async readDiscussion(known?: readonly Thread[]): Promise<Discussion> {
    const { github } = this.session;
    const threads =
      known ?? (this.command.source.type === 'thread' ? await readThreads(github, this.#ref) : []);
    return {
      inThreads: threads.flatMap(({ opening, replies }) => [opening, ...replies]),
      inConversation: await readComments(github, this.#ref),
    };
  }

  isAnswered(discussion: Discussion): boolean {
    return hasMarker(discussion, 'answer', commandId(this.command));
  }

  answer(body: string): Promise<void> {
    return this.#post(body, 'answer', commandId(this.command));
  }

  /** Once for each person, so that nobody can make the app fill a pull request. */
  async refuse(discussion: Discussion): Promise<void> {
    if (hasMarker(discussion, 'refusal', this.command.sender)) await this.react('confused');
    else await this.#post(STRANGER, 'refusal', this.command.sender);
  }

  /** A courtesy, whose failure does not stop the command. */
  async react(content: 'eyes' | 'confused'): Promise<void> {
    const { type, id } = this.command.source;
    if (type === 'button') return;
    try {
      await react(this.session.github, this.#ref, { id, isInThread: type === 'thread' }, content);
    } catch (error) {
      if (isInterruption(this.session, error)) throw error;
      this.session.warn(`The command could not be acknowledged. ${String(error)}.`);
    }
  }

  async #post(text: string, kind: MarkerKind, value: string): Promise<void> {
    const { github, observe } = this.session;
    const { source } = this.command;
    observe?.({ kind: 'answering', text });
    const send = (threadId?: number): Promise<object> =>
      github.writeOnce(
        () => sendComment(github, this.#ref, withMarker(text, kind, [value]), threadId),
        async () => (hasMarker(await this.readDiscussion(), kind, value) ? {} : undefined),
      );
    try {
      await send(source.type === 'thread' ? source.threadId : undefined);
    } catch (error) {
      // The thread may have been deleted since.
      if (source.type !== 'thread' || !isRefusal(error)) throw error;
      await send();
    }
    observe?.({ kind: 'answered' });
  }
}

function hasMarker({ inThreads, inConversation }: Discussion, kind: MarkerKind, value: string): boolean {
  return [...inThreads, ...inConversation].some((comment) => markerValues(comment, kind).includes(value));
}
