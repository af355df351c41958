import { randomInt } from 'node:crypto';
import type { Agent } from '../agent/agent.js';
import type { Engine } from '../agent/engine.js';
import { SnmpError } from '../codec/status.js';
import type { Value } from '../mib/model.js';

/** vaktAgent in VAKT-MIB. */
const VAKT_AGENT = '1.3.6.1.4.1.8072.9999.9999.3';
/** An end-to-end host that offers applications. */
const SERVICES = 72;

/** Puts a TestAndIncr (RFC 2579) behind a scalar. */
export function serveSpinLock(agent: Agent, name: string): void {
  let value = randomInt(2 ** 31);
  agent.instrumentScalar<number>(name, {
    get: () => value,
    isSetOk(offered) {
      if (offered !== value) throw new SnmpError('inconsistentValue');
    },
    set(offered) {
      value = (offered + 1) % 2 ** 31;
    },
    undo(old) {
      value = old;
    },
  });
}

/** Serves the system, snmp and set groups. */
export function serveSnmpv2Mib(agent: Agent, engine: Engine): void {
  const { node, store, counters } = engine;
  const { system } = engine.settings;
  agent.loadMib('SNMPv2-MIB');

  const description = system.description ?? `Vakt on Node.js ${process.version}`;
  const objectId = agent.mibs.oidOf(system.objectId ?? VAKT_AGENT);
  agent.instrumentScalar('sysDescr', { get: () => description });
  agent.instrumentScalar('sysObjectID', { get: () => objectId });
  agent.instrumentScalar('sysUpTime', { get: () => engine.upTime });
  agent.instrumentScalar('sysServices', { get: () => SERVICES });
  for (const name of Object.keys(counters) as (keyof typeof counters)[]) {
    agent.instrumentScalar(name, { get: () => counters[name] });
  }
  serveSpinLock(agent, 'snmpSetSerialNo');

  const written = store.table<string, Value>('snmp.system');
  const configured = {
    sysContact: system.contact ?? '',
    sysName: system.name ?? node.name,
    sysLocation: system.location ?? '',
    snmpEnableAuthenTraps: 'disabled',
  };
  for (const [name, fallback] of Object.entries(configured)) {
    agent.instrumentScalar(name, {
      get: () => written.get(name) ?? fallback,
      set: (value) => store.transaction((writes) => writes.put(written, name, value)),
    });
  }
  engine.authenticationFailed = () => {
    if (written.get('snmpEnableAuthenTraps') === 'enabled') agent.notify('authenticationFailure');
  };
}
