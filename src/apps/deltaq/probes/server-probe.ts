import type { Node, Pid, TraceEvent } from '../../../runtime/index.js';
import type { Emitter } from './emitter.js';
import type { ProbeSpan } from './probe.js';
import { beginSpan, finishSpan } from './spans.js';

/** The most waiting messages whose service will be timed. */
const MAX_PASSAGES = 100_000;

/** The spans of one message: all of its time, and the part that is under way. */
interface Passage {
  readonly whole: ProbeSpan;
  part: ProbeSpan;
}

/** Times the messages of whichever process has a name, through its trace. Returns the undoing. */
export function probeServer(node: Node, emitter: Emitter, name: string): () => void {
  const passages = new Map<number, Passage>();
  let traced: { pid: Pid; untrace(): void } | undefined;

  function onTrace({ phase, sequence }: TraceEvent): void {
    const passage = passages.get(sequence);
    if (phase === 'queued') {
      // A message that a full mailbox pushed out has no further phase, and must not stay for ever.
      passages.delete(sequence - MAX_PASSAGES);
      passages.set(sequence, {
        whole: beginSpan(emitter, name),
        part: beginSpan(emitter, `${name}_queue`),
      });
    } else if (passage && phase === 'started') {
      finishSpan(passage.part, true);
      passage.part = beginSpan(emitter, `${name}_service`);
    } else if (passage) {
      finish(passage, true);
      passages.delete(sequence);
    }
  }

  function attach(pid: Pid | undefined): void {
    if (!pid || !node.isAlive(pid)) return;
    traced?.untrace();
    traced = { pid, untrace: node.sys.trace(pid, onTrace) };
  }

  const uninspect = node.inspect((event) => {
    if (event.type === 'register' && event.name === name) attach(event.pid);
    if (event.type !== 'exit' || event.pid !== traced?.pid) return;
    for (const passage of passages.values()) finish(passage, false);
    passages.clear();
  });
  attach(node.whereis(name) ?? node.whereis({ global: name }));
  return () => {
    uninspect();
    traced?.untrace();
    for (const { whole, part } of passages.values())
      for (const span of [whole, part]) span.probe?.forget(span);
  };
}

function finish({ whole, part }: Passage, succeeded: boolean): void {
  finishSpan(part, succeeded);
  finishSpan(whole, succeeded);
}
