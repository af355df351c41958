/** What the operator's terminal can show. */
export interface Display {
  readonly colour: boolean;
  /** Its size in characters. Undefined if the output is no terminal. */
  readonly size?: { readonly columns: number; readonly rows: number };
}

/** What a front end asks of its session on the node. */
export type ShellRequest =
  | {
      readonly type: 'eval';
      readonly code: string;
      readonly display: Display;
      readonly json?: boolean;
    }
  | { readonly type: 'complete'; readonly line: string }
  /** Gives up the evaluation under way. */
  | { readonly type: 'interrupt' };

/** What came of some code. It is `incomplete` if it may go on in the next line. */
export interface Outcome {
  readonly type: 'value' | 'error' | 'incomplete';
  readonly text: string;
}

/** The answer to a request. */
export type ShellReply =
  Outcome | { readonly type: 'completions'; readonly words: string[]; readonly stem: string };

/** A front end's way to a session, whatever carries it. */
export interface ShellConnection {
  /** The name of the node. */
  readonly node: string;
  request(request: ShellRequest): Promise<ShellReply>;
  /** Takes what the session prints of its own accord. */
  onOutput: (text: string) => void;
  /** Resolves when the session is over, from either end. */
  readonly closed: Promise<void>;
  close(): Promise<void>;
}

/** The most characters in a request's code, and in the text of a reply. */
export const MAX_CODE = 1_000_000;
export const MAX_TEXT = 4_000_000;
