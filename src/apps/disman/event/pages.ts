import { compareOids, emptyVarbind } from '../../snmp/index.js';
import type { Definition } from '../rows/definitions.js';
import { Failure } from '../sampling/failure.js';
import type { Reading } from '../sampling/readings.js';
import { type Source, SYS_UP_TIME_0 } from '../sampling/source.js';
import { instanceOf, type Trigger } from './cells.js';
import type { EventContext } from './context.js';
import { needsInteger } from './trigger-rules.js';

/** Adds the discontinuity object to each reading: `noSuchInstance` where it is missing. */
async function withMarkers(trigger: Trigger, source: Source, page: Reading[]): Promise<Reading[]> {
  const oid = trigger.mteTriggerDeltaDiscontinuityID;
  const isDelta = trigger.mteTriggerSampleType === 'deltaValue' && needsInteger(trigger);
  if (!isDelta || page.length === 0 || compareOids(oid, SYS_UP_TIME_0) === 0) return page;
  const isWildcard = trigger.mteTriggerDeltaDiscontinuityIDWildcard;
  const markers = await source.get(
    isWildcard ? page.map(({ varbind }) => oid.concat(instanceOf(trigger, varbind.oid))) : [oid],
  );
  const isDate = trigger.mteTriggerDeltaDiscontinuityIDType === 'dateAndTime';
  if (markers.some((marker) => marker && marker.type !== (isDate ? 'OctetString' : 'TimeTicks'))) {
    throw new Failure('badType');
  }
  return page.map((reading, at) => ({
    ...reading,
    marker: markers[isWildcard ? at : 0] ?? emptyVarbind(oid, 'noSuchInstance'),
  }));
}

/** One sample of a trigger's instances on a source, a page at a time. */
export async function* pagesOf(trigger: Trigger, source: Source): AsyncGenerator<Reading[]> {
  const oid = trigger.mteTriggerValueID;
  if (trigger.mteTriggerValueIDWildcard) {
    for await (const page of source.walk(oid)) yield withMarkers(trigger, source, page);
    return;
  }
  const reading = await source.read(oid);
  if (reading) yield withMarkers(trigger, source, [reading]);
}

/** Where a trigger samples: each target with its tag, or each context that fills its wildcard. */
export function sourcesOf({ agent, sampler }: EventContext, row: Definition<Trigger>): Source[] {
  const { mteTriggerTargetTag: tag, mteTriggerContextName: name } = row.cells;
  if (!row.cells.mteTriggerContextNameWildcard) return sampler.tagged(row.maker, tag, name);
  const contexts = agent.contexts.filter((context) => context.startsWith(name));
  return contexts.map((context) => sampler.local(row.maker, context));
}
