import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { createNode, type Network, systemNetwork } from 'vakt/runtime';
import { createSession, type SessionOptions } from 'vakt/snmp';
import { DESCRIPTION, SYS_DESCR } from './setting.js';

/** How many requests are kept under way: twice what Node reads at a time, so no server idles. */
const WINDOW = 64;

/** A datagram to send, and how long its true answer is. */
export interface Sample {
  readonly request: Uint8Array;
  readonly replyLength: number;
}

/** Makes one checked Get of sysDescr, and keeps its bytes to be sent again. */
export async function sampleGet(options: SessionOptions): Promise<Sample> {
  const sample = { request: new Uint8Array() as Uint8Array, replyLength: 0 };
  const network: Network = {
    async bind(where, receive) {
      const socket = await systemNetwork.bind(where, (reply, from) => {
        sample.replyLength = reply.length;
        receive(reply, from);
      });
      return { ...socket, send: (bytes, to) => socket.send((sample.request = bytes), to) };
    },
  };
  const session = createSession(createNode({ network }), options);
  const value = await session.read(`${SYS_DESCR}.0`).finally(() => session.close());
  if (value !== DESCRIPTION) throw new Error(`Port ${options.port} answered ${value}.`);
  return sample;
}

/** Answers a second, over `duration` milliseconds. */
export async function answerRate(port: number, sample: Sample, duration: number): Promise<number> {
  const socket = createSocket('udp4');
  socket.bind(0, '127.0.0.1', () => socket.connect(port, '127.0.0.1'));
  await once(socket, 'connect');
  let answers = 0;
  socket.on('message', ({ length }) => {
    // An SNMPv3 answer grows by a byte as the engine's time does. A refusal differs by more.
    if (Math.abs(length - sample.replyLength) > 1) throw new Error(`Port ${port} refused a Get.`);
    answers++;
    socket.send(sample.request);
  });
  const start = performance.now();
  for (let sent = 0; sent < WINDOW; sent++) socket.send(sample.request);
  await sleep(duration);
  socket.close();
  return (answers * 1000) / (performance.now() - start);
}
