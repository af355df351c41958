/** The data of all the records of a log. */
export async function contents(log, name, query) {
  const all = [];
  for await (const { data } of log.read(name, query)) all.push(data);
  return all;
}

/** The names of the events in a log. */
export async function names(log, name) {
  return (await contents(log, name)).map((event) => event.name);
}

/** One log, as log_server lists it. */
export async function infoOf(log, name) {
  return (await log.getLogs()).find((info) => info.name === name);
}

/** Registers a board's events, and gives the calls that send them. */
export async function boardEvents(eva) {
  await eva.registerEvent('boardRemoved');
  await eva.registerEvent('boardInserted', { log: false });
  await eva.registerAlarm('boardFailure', { severity: 'minor' });
  return {
    remove: (extra) => eva.sendEvent('boardRemoved', { sender: 7, extra }),
    insert: () => eva.sendEvent('boardInserted'),
    fail: (faultId = 'f') => eva.sendAlarm('boardFailure', { faultId, sender: 7, cause: 'fire' }),
  };
}
