// The real distribution code on a virtual clock and a network that misbehaves by a seed. It is
// plain JavaScript so that scripts/simulate.js can run it on the build.
import { deepStrictEqual, ok, strictEqual } from 'node:assert';
import { Distribution, genServer, globalName, hasCode } from 'vakt/runtime';
import { createTestNode, SimulatedNetwork, seededRandom, VirtualClock } from 'vakt/testing';

const NAMES = ['red', 'green'];
const FIRST_PORT = 5000;

/** One start of one node, with a sink that checks all that it is sent. */
class Member {
  /** How many times each other node has gone down, as seen from here. */
  downs = new Map();
  /** The last number sent to, and taken from, each other start of a node. */
  sent = new Map();
  taken = new Map();
  /** The processes here that believe that they own a global name. */
  owners = new Map();
  /** How many DOWNs each monitor has given, and what it watches. */
  monitors = new Map();

  constructor(world, index) {
    const { clock, network, random } = world;
    const seed = Math.floor(random() * 2 ** 31);
    Object.assign(this, createTestNode({ name: `n${index}`, clock, network, seed }));
    this.world = world;
    this.port = FIRST_PORT + index;
    this.dist = new Distribution(this.node);
    this.node.inspect(({ type, node }) => {
      if (type !== 'nodedown') return;
      this.downs.set(node, this.epochWith(node) + 1);
      world.counts.nodedowns++;
    });
  }

  async start(peers) {
    const sink = genServer({
      init: (_, self) => (this.self = self),
      calls: { double: (_, { value }) => 2 * value },
      casts: { numbered: (_, message) => this.take(message) },
      info: (_, { ref }) => this.monitors.get(ref).downs++,
    });
    this.sink = await this.node.start(sink);
    const { timeout } = this.world;
    const options = { port: this.port, cookie: 'simulated', peers, timeout, datagramSize: 512 };
    this.joined = this.dist.listen(options).catch(this.world.fail);
  }

  epochWith(node) {
    return this.downs.get(node) ?? 0;
  }

  send(to, size) {
    if (!this.dist.nodes().includes(to.node.name)) return;
    const epoch = this.epochWith(to.node.name);
    const number = (this.sent.get(to)?.number ?? 0) + 1;
    const isFirst = this.sent.get(to)?.epoch !== epoch;
    this.sent.set(to, { number, epoch });
    const filling = Buffer.alloc(size, number);
    const fields = { from: this.sink, to: to.sink, number, isFirst, filling, size };
    this.node.cast(to.sink, { type: 'numbered', ...fields });
  }

  /** Numbers only rise, and skip only where the sender was told that the connection was down. */
  take({ from, to, number, isFirst, filling, size }) {
    const last = this.taken.get(from.creation) ?? 0;
    const what = `${this.sink} took ${number} after ${last} from ${from}`;
    this.world.check(to.equals(this.sink), `${what}, which was for an earlier start`);
    this.world.check(isFirst ? number > last : number === last + 1, what);
    this.world.check(filling.equals(Buffer.alloc(size, number)), `${what}, damaged`);
    this.taken.set(from.creation, number);
    this.world.counts.messages++;
  }

  call(to, value) {
    const { world } = this;
    world.unanswered++;
    this.node
      .call(to.sink, { type: 'double', value }, { timeout: Infinity })
      .then(
        (reply) => world.check(reply === 2 * value, `the reply ${reply} to ${value}`),
        (error) => hasCode(error, 'noconnection', 'noproc', 'shutdown') || world.fail(error),
      )
      .finally(() => world.unanswered--);
  }

  monitor(to) {
    this.monitors.set(this.self.monitor(to.sink), { to, downs: 0 });
  }

  register(name) {
    const owner = genServer({
      init: (_, self) => {
        this.owners.set(self, name);
        self.own(() => this.owners.delete(self));
      },
      info: (_, __, self) => {
        this.world.counts.conflicts++;
        self.stop();
      },
    });
    this.node.start(owner, undefined, { name: globalName(name) }).catch((error) => {
      if (!hasCode(error, 'already_started', 'killed', 'shutdown')) this.world.fail(error);
    });
  }
}

class World {
  members = [];
  /** Every start that there has been, so that stale pids are used too. */
  history = [];
  faults = [];
  unanswered = 0;
  counts = { messages: 0, nodedowns: 0, conflicts: 0, restarts: 0 };
  /** Which side of a partition each port is on, and a port that hears nothing. */
  sides = new Map();
  deaf = undefined;

  constructor(seed, timeout, worstLoss) {
    const random = seededRandom(seed);
    this.random = random;
    this.timeout = timeout;
    this.clock = new VirtualClock();
    this.network = new SimulatedNetwork(this.clock, {
      seed,
      loss: random() * worstLoss,
      duplication: random() * 0.2,
      jitter: random() * 60,
      blocks: (from, to) =>
        to.port === this.deaf || this.sides.get(from.port) !== this.sides.get(to.port),
    });
  }

  fail = (error) => void this.faults.push(error?.stack ?? error);

  check(holds, what) {
    if (!holds) this.fail(what);
  }

  pick(items) {
    return items[Math.floor(this.random() * items.length)];
  }

  /** Each node knows one earlier node, and has to learn the others. */
  async start(index) {
    const member = new Member(this, index);
    const known = FIRST_PORT + Math.floor(this.random() * index);
    this.members[index] = member;
    this.history.push(member);
    await member.start([`127.0.0.1:${index === 0 ? FIRST_PORT + 1 : known}`]);
  }

  async restart(index, isCrash) {
    const { port, node } = this.members[index];
    const side = this.sides.get(port);
    if (isCrash) this.sides.set(port, 'dead');
    await node.stop();
    this.sides.set(port, side);
    this.counts.restarts++;
    await this.start(index);
  }

  async act() {
    const from = this.pick(this.members);
    const to = this.pick(this.random() < 0.9 ? this.members : this.history);
    const dice = this.random();
    if (dice < 0.5) {
      const size = this.random() < 0.1 ? 4000 : 10;
      for (let left = this.random() * 6; left > 0; left--) from.send(to, size);
    } else if (dice < 0.65) from.call(to, Math.floor(this.random() * 1000));
    else if (dice < 0.7) from.monitor(to);
    else if (dice < 0.88) from.register(this.pick(NAMES));
    else if (dice < 0.91) this.pick([...from.owners.keys()])?.stop();
    else if (dice < 0.95) this.partition();
    else if (dice < 0.96) this.deaf = from.port;
    else if (dice < 0.98) this.heal();
    else await this.restart(this.members.indexOf(from), this.random() < 0.7);
  }

  partition() {
    for (const { port } of this.members) this.sides.set(port, this.random() < 0.5);
  }

  heal() {
    this.sides.clear();
    this.deaf = undefined;
  }

  /** Heals the network, and runs until the mesh is whole and quiet. */
  async calm() {
    this.heal();
    this.network.faults.loss = 0;
    const isWhole = ({ dist }) => dist.nodes().length === this.members.length - 1;
    // Connections that only one side still believes in have to time out first.
    await this.clock.advance(this.timeout * 1.2);
    for (let round = 0; round < 30 && !this.members.every(isWhole); round++) {
      await this.clock.advance(250);
    }
    await this.clock.advance(600);
    ok(this.members.every(isWhole), 'the mesh is whole again');
  }

  verify() {
    const { members } = this;
    deepStrictEqual(this.faults, []);
    strictEqual(this.unanswered, 0, 'every call has ended');
    for (const name of NAMES) {
      const believers = members.flatMap(({ owners }) => [...owners].filter(([, n]) => n === name));
      ok(believers.length <= 1, `${name} has ${believers.length} owners`);
      const owner = believers[0]?.[0].pid;
      for (const { node } of members) {
        const found = node.whereis(globalName(name));
        ok(owner ? owner.equals(found) : !found, `${node.name} finds ${name} at ${found}`);
      }
    }
    for (const from of members) {
      for (const [to, { number, epoch }] of from.sent) {
        if (!members.includes(to) || epoch !== from.epochWith(to.node.name)) continue;
        strictEqual(to.taken.get(from.sink.creation), number, 'an unbroken connection lost mail');
      }
      for (const { to, downs } of from.monitors.values()) {
        ok(members.includes(to) ? downs <= 1 : downs === 1, `a monitor fired ${downs} times`);
      }
    }
    const reports = this.history.flatMap((member) => member.reports);
    deepStrictEqual(
      reports.filter((text) => /protocol|failed|crash|stalled/i.test(text)),
      [],
    );
  }
}

/** Runs one history, throws if it breaks a guarantee, and gives counts of what happened in it. */
export async function simulate(seed, options = {}) {
  const { nodes = 3 + (seed % 2), actions = 80, duration = 3000 } = options;
  const world = new World(seed, options.timeout ?? 900, options.worstLoss ?? 0.3);
  try {
    for (let index = 0; index < nodes; index++) await world.start(index);
    for (let done = 0; done < actions; done++) {
      await world.act();
      // Half of the actions race with the one before.
      if (world.random() < 0.5)
        await world.clock.advance((world.random() * 4 * duration) / actions);
    }
    await world.calm();
    world.verify();
  } catch (cause) {
    throw new Error(`Seed ${seed}: ${cause.message}`, { cause });
  } finally {
    for (const { node } of world.members) await node.stop();
  }
  return world.counts;
}
