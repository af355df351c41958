import type { MeasurementOverview, Mesh } from '../../../mesh/index.js';

const PAGE = 1000;

/** Every measurement after an id, in order and without its history. */
export async function* allMeasurements(
  mesh: Mesh,
  after?: string,
): AsyncGenerator<MeasurementOverview> {
  let page = await mesh.getOverview({ after, limit: PAGE });
  yield* page;
  while (page.length === PAGE) {
    page = await mesh.getOverview({ after: page.at(-1)?.measId, limit: PAGE });
    yield* page;
  }
}

/** The first measurements whose id or type has a text in it, with their recent values. */
export async function findMeasurements(
  mesh: Mesh,
  { text, ...query }: { text?: string; after?: string; limit: number; history: number },
): Promise<MeasurementOverview[]> {
  if (!text) return mesh.getOverview(query);
  const wanted = text.toLowerCase();
  const ids: string[] = [];
  for await (const { measId, typeId } of allMeasurements(mesh, query.after)) {
    if (ids.length === query.limit) break;
    if ([measId, typeId].some((id) => id.toLowerCase().includes(wanted))) ids.push(measId);
  }
  const withHistory = ids.map((measId) => mesh.getOverview({ measId, history: query.history }));
  return (await Promise.all(withHistory)).flat();
}
