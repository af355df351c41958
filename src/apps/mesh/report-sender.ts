import type { CastMessage, Messenger } from '../../runtime/index.js';
import { MESH_SERVER, type MeshProtocol } from './messages.js';

type Report = Extract<CastMessage<MeshProtocol>, { type: 'measurement_report' }>;

/** The most reports of one client that may be on their way to the server. */
export const MAX_UNTAKEN = 100_000;
/** The server is asked how far it has come once for so many reports. */
const STRIDE = 1000;

/**
 * Casts reports for as long as the server keeps up. After that it holds back the newest report of
 * each measurement, so that a flood neither fills the server's mailbox nor silences a quiet one.
 */
export class ReportSender {
  readonly #via: Messenger;
  readonly #held = new Map<string, Report>();
  #untaken = 0;
  #sinceQuestion = 0;
  /** Dropped reports that the server has not been told of. */
  #dropped = 0;

  constructor(via: Messenger) {
    this.#via = via;
  }

  send(report: Report): void {
    if (this.#untaken < MAX_UNTAKEN) return this.#cast(report);
    const isSuperseding = this.#held.has(report.measId);
    const isFull = this.#held.size >= MAX_UNTAKEN;
    if (isSuperseding || isFull) this.#dropped++;
    if (isSuperseding || !isFull) this.#held.set(report.measId, report);
  }

  /** Resolves when the reports so far are taken and logged. */
  async flush(): Promise<void> {
    if (this.#held.size > 0) await this.#sync(false);
    await this.#sync(true);
  }

  #cast(report: Report): void {
    this.#via.cast(MESH_SERVER, report);
    this.#untaken++;
    if (++this.#sinceQuestion < STRIDE) return;
    this.#sinceQuestion = 0;
    // A server that has gone holds no reports either.
    const release = (): void => this.#release();
    this.#sync(false).then(release, release);
  }

  #release(): void {
    this.#untaken -= STRIDE;
    for (const [measId, report] of this.#held) {
      if (this.#untaken >= MAX_UNTAKEN) return;
      this.#held.delete(measId);
      this.#cast(report);
    }
    if (this.#untaken < STRIDE && this.#dropped > 0) this.#sync(false).catch(() => {});
  }

  #sync(logged: boolean): Promise<void> {
    const message = { type: 'sync_reports', dropped: this.#dropped, logged } as const;
    this.#dropped = 0;
    return this.#via.call(MESH_SERVER, message, { timeout: 60_000 });
  }
}
