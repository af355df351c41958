import { systemNetwork } from 'vakt/runtime';
import { expect, onTestFinished, test } from 'vitest';
import { formatEndpoint } from '../../src/runtime/index.js';

test('a datagram that cannot be sent is lost, and the socket goes on', async () => {
  const heard = [];
  const here = { address: '127.0.0.1', port: 0 };
  const socket = await systemNetwork.bind(here, (data) => heard.push(String(data)));
  onTestFinished(() => socket.close());
  socket.send(Buffer.from('to no port'), here);
  socket.send(Buffer.alloc(70_000), socket);
  socket.send(Buffer.from('ping'), socket);
  await expect.poll(() => heard, { timeout: 20_000 }).toEqual(['ping']);
  await expect(systemNetwork.bind(socket, () => {})).rejects.toMatchObject({ code: 'eaddrinuse' });
});

test('an IPv6 address is written in brackets', () => {
  const texts = ['127.0.0.1', '::1'].map((address) => formatEndpoint({ address, port: 161 }));
  expect(texts).toEqual(['127.0.0.1:161', '[::1]:161']);
});
