// One node of the farm: node farm-node.js NAME ADDRESS COOKIE [PEER]
import { start } from 'vakt';

const [name, address, cookie, ...peers] = process.argv.slice(2);
const { status, dist } = await start({
  name,
  dist: { address, cookie, peers },
  role: peers.length > 0 ? 'client' : 'server',
  status: { address, refreshInterval: 1000 },
});
const parser = status.application('parser');
parser.template('errors', { ids: ['parse_errors', ['count', '_']] });
parser.error('parse_errors', `bad packet on ${name}`, { refresh: true });
const tellPeers = () => {
  const connected = dist.connections().map(({ node }) => node);
  parser.info('peers', connected, { refresh: true });
};
setInterval(tellPeers, 250);
console.log('ready');
