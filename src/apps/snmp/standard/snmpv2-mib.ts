import type { Agent } from '../agent/agent.js';
import type { Engine } from '../agent/engine.js';
import type { Value } from '../mib/model.js';
import { BASIC_COUNTERS } from '../security/counters.js';
import { serveCounters, serveSpinLock } from './scalars.js';

/** vaktAgent in VAKT-MIB. */
const VAKT_AGENT = '1.3.6.1.4.1.8072.9999.9999.3';
/** An end-to-end host that offers applications. */
const SERVICES = 72;
/** The least time between two authenticationFailures, so that junk cannot flood the managers. */
const FAILURE_INTERVAL = 100;

/** Serves the system, snmp and set groups. */
export function serveSnmpv2Mib(agent: Agent, engine: Engine): void {
  const { node, store, served, local, traffic } = engine;
  const { system, authenticationTraps } = engine.settings;
  agent.loadMib('SNMPv2-MIB');

  const description = system.description ?? `Vakt on Node.js ${process.version}`;
  const objectId = agent.mibs.oidOf(system.objectId ?? VAKT_AGENT);
  agent.instrumentScalar('sysDescr', { get: () => description });
  agent.instrumentScalar('sysObjectID', { get: () => objectId });
  agent.instrumentScalar('sysUpTime', { get: () => engine.upTime });
  agent.instrumentScalar('sysServices', { get: () => SERVICES });
  agent.instrumentScalar('sysORLastChange', { get: () => served.lastChange });
  agent.instrumentTable('sysORTable', { rows: () => served.rows });
  serveCounters(agent, BASIC_COUNTERS, () => local.counters);
  serveCounters(agent, Object.keys(traffic.named()), () => traffic.named());
  serveSpinLock(agent, 'snmpSetSerialNo');

  const written = store.table<string, Value>('snmp.system');
  const configured = {
    sysContact: system.contact ?? '',
    sysName: system.name ?? node.name,
    sysLocation: system.location ?? '',
    snmpEnableAuthenTraps: authenticationTraps ? 'enabled' : 'disabled',
  };
  for (const [name, fallback] of Object.entries(configured)) {
    agent.instrumentScalar(name, {
      get: () => written.get(name) ?? fallback,
      set: (value) => store.transaction((writes) => writes.put(written, name, value)),
    });
  }

  const { oid } = agent.mibs.get('authenticationFailure');
  let lastFailure = -Infinity;
  engine.authenticationFailed = () => {
    const setting = written.get('snmpEnableAuthenTraps') ?? configured.snmpEnableAuthenTraps;
    const now = node.clock.monotonic();
    if (setting !== 'enabled' || now - lastFailure < FAILURE_INTERVAL) return;
    lastFailure = now;
    agent.dispatch({ oid, upTime: agent.upTime, varbinds: [] });
  };
}
