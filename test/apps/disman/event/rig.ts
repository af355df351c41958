import { monitored } from '../../../support/monitored.js';

/** A system with the event `tell`, which sends the notification that suits the test. */
export async function rig({ disman, ...config } = {}) {
  const events = [{ name: 'tell', notification: {} }, ...(disman?.events ?? [])];
  const system = await monitored({ ...config, disman: { ...disman, events } });
  return {
    ...system,
    /** Sets a trigger that samples each second, and gives what its first sample causes. */
    async watch(trigger) {
      await system.disman.setTrigger({ name: 'watch', frequency: 1, ...trigger });
      return system.during(500);
    },
    /** Gives a cell of row 1 a new value for each sample, and lists what each one fires. */
    async feed(column, values, pick = 'mteHotValue') {
      const results = [];
      for (const value of values) {
        await system.put(1, { [column]: value });
        results.push((await system.during(1000)).map((heard) => heard[pick]).join() || '-');
      }
      return results.join(' ');
    },
  };
}

export const oids = (heard) => heard.map(({ mteHotOID }) => mteHotOID);
export const reasons = (heard) => heard.map(({ mteFailedReason }) => mteFailedReason);
