import { isIPv4 } from 'node:net';
import type { Agent } from '../agent/agent.js';
import type { Engine } from '../agent/engine.js';
import type { Target } from '../agent/targets.js';
import { addressBytes } from '../endpoints.js';
import type { Row } from '../mib/row-index.js';
import { clipText } from '../mib/values.js';
import { MODEL_NUMBERS, serveFixedRows } from './fixed-rows.js';

/** snmpUDPDomain (RFC 3417) and transportDomainUdpIpv6 (RFC 3419). */
const UDP_IPV4 = [1, 3, 6, 1, 6, 1, 1];
const UDP_IPV6 = [1, 3, 6, 1, 2, 1, 100, 1, 2];
const MESSAGE_MODELS = { 1: 0, '2c': 1, 3: 3 } as const;
const NOTIFY_TYPES = ['trap', 'inform'] as const;

// The standard tables choose targets by tag alone, so one without a tag shows that of its type.
function tagsOf({ tags, type }: Target): readonly string[] {
  return tags.length > 0 ? tags : [type];
}

function addressRow(target: Target): Row {
  const { name, address, port, timeout, retries } = target;
  return {
    snmpTargetAddrName: name,
    snmpTargetAddrTDomain: isIPv4(address) ? UDP_IPV4 : UDP_IPV6,
    snmpTargetAddrTAddress: Buffer.from([...addressBytes(address), port >> 8, port & 0xff]),
    snmpTargetAddrTimeout: Math.ceil(timeout / 10),
    snmpTargetAddrRetryCount: retries,
    snmpTargetAddrTagList: clipText(tagsOf(target).join(' ')),
    snmpTargetAddrParams: name,
    snmpTargetAddrTMask: '',
    snmpTargetAddrMMS: 0,
  };
}

function parametersRow({ name, version, principal }: Target): Row {
  return {
    snmpTargetParamsName: name,
    snmpTargetParamsMPModel: MESSAGE_MODELS[version],
    snmpTargetParamsSecurityModel: MODEL_NUMBERS[principal.model],
    snmpTargetParamsSecurityName: principal.name,
    snmpTargetParamsSecurityLevel: principal.level,
  };
}

function filterRows({ access, targets }: Engine): Row[] {
  const used = [...access.families].filter(([name]) => targets.some(({ view }) => view === name));
  return used.flatMap(([view, families]) =>
    families.map(({ subtree, mask, included }) => ({
      snmpNotifyFilterProfileName: view,
      snmpNotifyFilterSubtree: subtree,
      snmpNotifyFilterMask: mask,
      snmpNotifyFilterType: included ? 'included' : 'excluded',
    })),
  );
}

/** Shows the targets, and what each is sent. */
export function serveTargetTables(agent: Agent, engine: Engine): void {
  const { targets } = engine;
  const kinds = NOTIFY_TYPES.map((type) => ({
    snmpNotifyName: type,
    snmpNotifyTag: type,
    snmpNotifyType: type,
  }));
  const profiles = targets
    .filter(({ view }) => view !== undefined)
    .map(({ name, view }) => ({ snmpTargetParamsName: name, snmpNotifyFilterProfileName: view }));
  serveFixedRows(agent, 'snmpTargetAddrTable', targets.map(addressRow));
  serveFixedRows(agent, 'snmpTargetAddrExtTable', targets.map(addressRow));
  serveFixedRows(agent, 'snmpTargetParamsTable', targets.map(parametersRow));
  serveFixedRows(agent, 'snmpNotifyTable', kinds);
  serveFixedRows(agent, 'snmpNotifyFilterProfileTable', profiles);
  serveFixedRows(agent, 'snmpNotifyFilterTable', filterRows(engine));
}
