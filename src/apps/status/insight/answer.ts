/** The most items in an answer, and the most bytes that they may have been decoded from. */
const MAX_ITEMS = 10_000;
const MAX_BYTES = 4 * 2 ** 20;

/** What Insight has found. `isCut` is set if there was more than an answer may hold. */
export type InsightAnswer<Item> = Item[] & { isCut?: true };

/** Something that a collector keeps, decoded, and its size before that. */
export interface Finding<Item> {
  readonly item: Item;
  readonly bytes: number;
}

/** Sorts in place by a text, in which numbers count by value. Equal items keep their order. */
export function sortBy<Items extends unknown[]>(
  items: Items,
  textOf: (item: Items[number]) => string,
): Items {
  const { compare } = new Intl.Collator('en', { numeric: true });
  const texts = new Map(items.map((item) => [item, textOf(item)]));
  return items.sort((a, b) => compare(texts.get(a) ?? '', texts.get(b) ?? ''));
}

/** The wanted findings of each source in turn, for as long as there is room. */
export function answerFrom<Source, Item>(
  sources: readonly Source[],
  find: (source: Source) => Iterable<Finding<Item>>,
  filterFor: (source: Source) => (item: Item) => boolean = () => () => true,
): InsightAnswer<Item> {
  const answer: InsightAnswer<Item> = [];
  let room = MAX_BYTES;
  for (const source of sources) {
    const isWanted = filterFor(source);
    for (const { item, bytes } of find(source)) {
      if (!isWanted(item)) continue;
      room -= bytes;
      if (room < 0 || answer.length === MAX_ITEMS) return Object.assign(answer, { isCut: true });
      answer.push(item);
    }
  }
  return answer;
}
