import { fromPromise, setup } from 'xstate';
import { type Behaviour, genStatem } from '../../../runtime/index.js';

/** A value of logTransferLastResult. */
export type TransferResult =
  | 'ok'
  | 'aborted'
  | 'ftpBadAddress'
  | 'ftpLoginError'
  | 'ftpWriteError'
  | 'ftpTransferError'
  | 'otherError';

const FAILURES: ReadonlyMap<unknown, TransferResult> = new Map([
  ['ftp_bad_address', 'ftpBadAddress'],
  ['ftp_login_error', 'ftpLoginError'],
  ['ftp_write_error', 'ftpWriteError'],
  ['ftp_transfer_error', 'ftpTransferError'],
]);

/** One run of a transfer. */
export interface TransferRun {
  send(signal: AbortSignal): Promise<unknown>;
  ended(result: TransferResult, error?: unknown): void;
}

/** A process that makes one run. A call of `abort`, or the end of the process, stops it. */
export function transferProcess(run: TransferRun): Behaviour<undefined> {
  const ending = (result: TransferResult) =>
    ({ type: 'final', entry: () => run.ended(result) }) as const;
  const machine = setup({
    actors: { send: fromPromise(({ signal }) => run.send(signal)) },
  }).createMachine({
    id: 'log_transfer',
    initial: 'sending',
    states: {
      sending: {
        invoke: {
          src: 'send',
          onDone: 'sent',
          onError: {
            target: 'failed',
            actions: ({ event: { error } }) =>
              run.ended(FAILURES.get((error as { code?: unknown })?.code) ?? 'otherError', error),
          },
        },
        on: { abort: 'aborted' },
      },
      sent: ending('ok'),
      aborted: ending('aborted'),
      failed: { type: 'final' },
    },
  });
  return genStatem(machine) as Behaviour<undefined>;
}
