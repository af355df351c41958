import { DiskLogFiles, type LogRecord, type Table } from '../../../runtime/index.js';
import { type Exchange, SnmpError, startsWith } from '../../snmp/index.js';
import { builtInLog, type LogSettings } from '../config.js';
import { AUDIT_LOG, AUDIT_TYPE, type AuditRecord, auditRecord } from './audit-record.js';
import type { Context } from './context.js';
import { type TransferKey, type Transfers, transferId } from './transfer-table.js';
import type { LogType } from './types.js';

type Mode = LogSettings['audit']['mode'];

interface AddressRow extends TransferKey {
  snmpeaLogTransferIpAddress: string;
}

const ANY_ADDRESS = '0.0.0.0';

/** log_snmpea: the agent's audit trail, and OTP-SNMPEA-LOG-MIB. */
export class AuditTrail {
  readonly #context: Context;
  readonly #transfers: Transfers;
  /** A manager's choice holds until the configuration says something new. */
  readonly #choice: Table<'mode', { mode: Mode; configured: Mode }>;
  #isOpen = false;

  constructor(context: Context, transfers: Transfers) {
    this.#context = context;
    this.#transfers = transfers;
    this.#choice = context.store.table('log.snmp.audit');
  }

  /** The type of the trail, whose transfers can be narrowed to one address. */
  get type(): LogType {
    const { agent, log } = this.#context;
    return {
      oid: agent.mibs.oidOf('snmpeaLogType'),
      search: (transfer) => {
        const address = this.#addressOf(transfer);
        const where = ({ data }: LogRecord): boolean =>
          address === ANY_ADDRESS || (data as AuditRecord).address === address;
        return log.export(transfer.name, { from: transfer.from, to: transfer.to, where });
      },
    };
  }

  /** The log is made when it is first needed, or if it is there from before. */
  async serve(): Promise<void> {
    const { agent, settings } = this.#context;
    agent.instrumentScalar<Mode>('snmpeaLogDiscriminator', {
      get: () => this.#mode,
      set: (mode) => this.#choose(mode),
    });
    this.#serveAddresses();
    const wasKept = settings.dir && new DiskLogFiles(settings.dir, AUDIT_LOG).exists;
    if (this.#mode !== 'none' || wasKept) await this.#open();
  }

  get #mode(): Mode {
    const { mode } = this.#context.settings.audit;
    const choice = this.#choice.get('mode');
    return choice?.configured === mode ? choice.mode : mode;
  }

  #addressOf(key: TransferKey): string {
    return this.#transfers.peerAddresses.get(transferId(key)) ?? ANY_ADDRESS;
  }

  async #choose(mode: Mode): Promise<void> {
    const { settings, store } = this.#context;
    if (mode !== 'none') await this.#open();
    const choice = { mode, configured: settings.audit.mode };
    await store.transaction((writes) => writes.put(this.#choice, 'mode', choice));
  }

  async #open(): Promise<void> {
    const { agent, control, self, settings } = this.#context;
    const log = await control.create(
      AUDIT_LOG,
      builtInLog(AUDIT_TYPE, settings.audit, settings.dir),
    );
    if (this.#isOpen) return;
    this.#isOpen = true;
    const switchOid = agent.mibs.oidOf('snmpeaLogDiscriminator');
    // The Set that turns the trail off is seen here only afterwards, and must be in it.
    const isWanted = ({ request }: Exchange): boolean =>
      request.type === 'set'
        ? this.#mode !== 'none' || request.varbinds.some(({ oid }) => startsWith(oid, switchOid))
        : this.#mode === 'readWrite';
    self.own(
      agent.onExchange((exchange) => {
        if (isWanted(exchange)) log.alog(auditRecord(agent.mibs, exchange));
      }),
    );
  }

  #serveAddresses(): void {
    const { agent, indexes } = this.#context;
    const isOfTrail = ({ logIndex }: Partial<TransferKey>): boolean =>
      this.#isOpen && logIndex === indexes.indexOf(AUDIT_LOG);
    agent.instrumentTable<AddressRow>('snmpeaLogTransferTable', {
      defaults: { snmpeaLogTransferIpAddress: ANY_ADDRESS },
      rows: () =>
        this.#transfers
          .rows()
          .filter(isOfTrail)
          .map((row) => ({ ...row, snmpeaLogTransferIpAddress: this.#addressOf(row) })),
      isSetOk({ key }) {
        if (!isOfTrail(key)) throw new SnmpError('inconsistentName', 'That is another log.');
      },
      set: ({ key, row }) =>
        this.#transfers.peerAddresses.set(
          transferId(key),
          row?.snmpeaLogTransferIpAddress ?? ANY_ADDRESS,
        ),
    });
  }
}
