import type { Node } from '../../runtime/index.js';
import type { Eva } from '../eva/index.js';

/** Half of the time that Prometheus gives a scrape by default. */
const PATIENCE = 5000;

/** The result of `work`, or undefined if it fails or keeps a probe waiting too long. */
export function ifAnswered<T>({ clock }: Node, work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve) => {
    const timer = clock.after(PATIENCE, () => resolve(undefined));
    work.then(resolve, () => resolve(undefined)).finally(() => timer.cancel());
  });
}

/** A node is healthy when eva_server answers it, wherever that runs. */
export async function health(node: Node, eva: Eva): Promise<Response> {
  const isHealthy = (await ifAnswered(node, eva.getNoAlarms())) !== undefined;
  return Response.json(
    { status: isHealthy ? 'ok' : 'unavailable' },
    { status: isHealthy ? 200 : 503 },
  );
}
