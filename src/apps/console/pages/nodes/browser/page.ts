import {
  type Child,
  card,
  empty,
  facts,
  formatBytes,
  formatCount,
  formatDuration,
  formatTime,
  h,
  patch,
  stat,
  tag,
  type View,
} from '../../../browser/index.js';
import type { Peer } from '../wire.js';

/** How many of a node's global names are listed. */
const NAMES = 20;

function stateTag({ state }: Peer): HTMLElement {
  if (state === 'self') return tag('this node', 'accent');
  return state === 'up' ? tag('connected', 'good') : tag('lost', 'critical');
}

function namesOf({ names }: Peer): string {
  const more = names.length > NAMES ? ` and ${formatCount(names.length - NAMES)} more` : '';
  return names.slice(0, NAMES).join(', ') + more;
}

function draw(peer: Peer): Child {
  const { node, address, hidden, roundTrip, queued, retransmissions, lostAt } = peer;
  return card(
    [node, stateTag(peer), hidden && tag('hidden')],
    facts({
      Address: address,
      'Round trip': roundTrip !== undefined && formatDuration(roundTrip),
      'Waiting to go': queued !== undefined && formatBytes(queued),
      'Packets resent': retransmissions !== undefined && formatCount(retransmissions),
      'Lost at': lostAt !== undefined && formatTime(lostAt),
      'Global names': namesOf(peer),
    }),
  );
}

function alone([self]: Peer[]): Child {
  if (!self?.address) return empty('This node is alone', 'Configure dist to connect it to others.');
  return empty('No other node is connected', `Others reach this one at ${self.address}.`);
}

/** A card for this node, and for each that it knows. */
export default function nodes(view: View): void {
  const totals = h('div', { class: 'stats' });
  const cards = h('div', { class: 'cards' });
  const advice = h('div');
  view.root.append(totals, cards, advice);
  view.live<Peer[]>('/api/nodes', (peers) => {
    const count = (wanted: string): number => peers.filter(({ state }) => state === wanted).length;
    const active = peers.find(({ names }) => names.includes('eva_server'));
    patch(
      totals,
      stat('Connected peers', count('up')),
      stat('Lost peers', count('down')),
      stat('Alarm server on', active?.node ?? 'no node'),
    );
    patch(cards, peers.map(draw));
    patch(advice, peers.length === 1 && alone(peers));
  });
}
