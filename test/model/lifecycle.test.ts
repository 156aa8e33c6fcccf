import fc from 'fast-check';
import { Refusal } from '../../src/model/requests/change';
import { apply, raise, settle } from '../../src/model/requests/lifecycle';
import { nextDue } from '../../src/model/requests/passage';
import { accessAt } from '../../src/model/requests/request';
import { stateOf } from '../../src/model/requests/states';

const MINUTE = 60_000;
const EPOCH = Date.parse('2031-05-09T00:00:00Z');
const USERS = ['ann', 'bob', 'cy'];
const minutes = (most) => fc.integer({ min: 1, max: most });

const terms = fc.record({
  isFullyPreApproved: fc.constantFrom(false, false, true),
  numberOfApprovers: fc.constantFrom(1, 2),
  approversList: fc.subarray(USERS, { minLength: 1 }),
  permittedLocations: fc.constantFrom([], [], [], ['EU']),
});
const step = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({
      name: fc.constant('approve'),
      by: fc.constantFrom(...USERS),
      delay: fc.option(minutes(90), { freq: 1, nil: 0 }),
    }),
  },
  { weight: 4, arbitrary: fc.record({ name: fc.constant('wait'), length: fc.oneof(minutes(20), minutes(90)) }) },
  { weight: 3, arbitrary: fc.record({ name: fc.constant('extend'), length: minutes(60) }) },
  { weight: 2, arbitrary: fc.record({ name: fc.constant('share'), guest: fc.constantFrom('near', 'far') }) },
  {
    weight: 2,
    arbitrary: fc.record({
      name: fc.constantFrom('reject', 'revoke', 'close', 'review', 'ask', 'answer'),
      by: fc.constantFrom(...USERS),
    }),
  },
  { weight: 1, arbitrary: fc.record({ name: fc.constant('edit'), terms }) },
);
const scenario = fc.record({
  permanent: terms,
  windowed: fc.option(fc.record({ terms, from: fc.integer({ min: -10, max: 90 }), length: minutes(90) })),
  length: minutes(90),
  delay: fc.option(minutes(60), { freq: 2, nil: 0 }),
  timersRun: fc.boolean(),
  steps: fc.array(step, { minLength: 4, maxLength: 25 }),
});

/** Runs a scenario beside a ledger of its own, which knows only the calls that were accepted. */
class Run {
  now = EPOCH;
  /** Per petition: who asked for how long, who approved, and under which terms that would have been enough. */
  ledger = [];
  stoppedAt = Infinity;

  constructor({ permanent, windowed, timersRun }) {
    Object.assign(this, { permanent, timersRun });
    const from = EPOCH + (windowed?.from ?? 0) * MINUTE;
    this.windowed = windowed && { terms: windowed.terms, from, to: from + windowed.length * MINUTE };
  }

  termsAt(time) {
    return this.windowed && this.windowed.from <= time && time < this.windowed.to
      ? this.windowed.terms
      : this.permanent;
  }

  get world() {
    const complete = (given) => ({
      id: 'c',
      operatorControlName: 'c',
      preApprovedOpActionList: [],
      approverGroupsList: [],
      ...given,
    });
    const window = this.windowed && {
      from: new Date(this.windowed.from).toISOString(),
      to: new Date(this.windowed.to).toISOString(),
    };
    return {
      now: this.now,
      assignments: [
        { terms: complete(this.permanent) },
        ...(window ? [{ window, terms: complete(this.windowed.terms) }] : []),
      ],
      ...{ maintenanceWindows: [], isResourceRemoved: false, holders: [], inspectionProblem: () => undefined },
      outdatedActions: [],
      operator: (alias) => ({ location: alias === 'far' ? 'US' : 'EU' }),
      counts: (vote, { approversList }) => approversList.includes(vote.userId),
    };
  }

  start(length, delay) {
    const start = delay ? EPOCH + delay * MINUTE : undefined;
    this.life = raise(
      { operator: 'raiser', actions: ['A'], seconds: length * 60, reason: 'r', start },
      this.world,
    ).life;
    this.ledger.push({ operator: 'raiser', length: length * MINUTE, voters: new Set(), earliest: start ?? EPOCH });
  }

  take({ name, by = 'raiser', ...given }) {
    if (name === 'wait') return this.wait(given.length);
    if (name === 'edit') {
      // The backend looks at open requests after every write, and its clock has not stood still before that.
      this.life = settle(this.life, this.world).life;
      this.permanent = given.terms;
      if (this.life.phase === 'scheduled' && this.ledger[0].starts) this.judge(this.ledger[0]);
      this.life = settle(this.life, this.world).life;
      return;
    }
    const vote = {
      userId: by,
      keyId: by,
      at: this.now,
      start: given.delay ? this.now + given.delay * MINUTE : undefined,
    };
    try {
      this.life = apply(this.life, name, { by, vote, seconds: given.length * 60, guest: given.guest }, this.world).life;
    } catch (error) {
      if (error instanceof Refusal) return;
      throw error;
    }
    const open = this.ledger.at(-1);
    if (name === 'approve') {
      open.voters.add(by);
      open.starts = { ...open.starts, [by]: vote.start ?? 0 };
    }
    if (name === 'reject') open.isRejected = true;
    if (name === 'extend') this.ledger.push({ operator: 'raiser', length: given.length * MINUTE, voters: new Set() });
    if (name === 'share') this.ledger.push({ operator: given.guest, length: 0, voters: new Set() });
    if (name === 'revoke' || name === 'close' || this.ledger[0].isRejected)
      this.stoppedAt = Math.min(this.stoppedAt, this.now);
    if (name === 'approve') this.judge(open);
  }

  /** Whether the votes are enough under the terms in force where the petition's access would begin. */
  judge(open) {
    const isFirst = open === this.ledger[0];
    const planned = Math.max(this.now, open.earliest ?? 0, ...Object.values(open.starts));
    const extension =
      this.life.petitions.at(-1).outcome === 'APPROVED' ? this.life.periods.at(-1)?.from : this.life.periods.at(-1)?.to;
    const { approversList, numberOfApprovers } = this.termsAt(isFirst ? planned : open.length ? extension : this.now);
    open.isApproved ||= [...open.voters].filter((user) => approversList.includes(user)).length >= numberOfApprovers;
  }

  wait(length) {
    for (let minute = 0; minute < length; minute++) {
      this.now += MINUTE;
      if (this.timersRun && (nextDue(this.life, this.world) ?? Infinity) <= this.now)
        this.life = settle(this.life, this.world).life;
      this.check();
    }
  }

  check() {
    const current = this.termsAt(this.now);
    for (const { operator } of accessAt(this.life, this.now)) {
      const [first] = this.ledger;
      this.begin ??= this.life.periods[0].from;
      const usable = this.ledger.filter((entry) => !entry.isRejected && (entry.isApproved || entry.mayBeAutomatic));
      const total = (entries) => entries.reduce((sum, { length }) => sum + length, 0);
      const elapsed = this.now - this.begin;
      if (this.now >= this.stoppedAt) throw new Error('access after it was ended');
      if (this.now < Math.max(first.earliest, ...Object.values(first.starts ?? {})))
        throw new Error('access before its start');
      if (operator === 'far' && current.permittedLocations.length > 0) throw new Error('access for a barred operator');
      if (elapsed >= total(usable)) throw new Error('access after its end');
      if (current.isFullyPreApproved) continue;
      if (!usable.some((entry) => entry.isApproved && entry.length > 0)) throw new Error('access without approvals');
      if (operator !== 'raiser' && !usable.some((entry) => entry.operator === operator && entry.isApproved))
        throw new Error('a guest without approvals');
      const begun = this.life.periods.filter(({ from, to }) => from <= this.now && from < to);
      const approved = usable.filter((entry) => entry.isApproved && entry.length > 0);
      if (begun.at(-1).isAutomatic || begun.filter(({ isAutomatic }) => !isAutomatic).length > approved.length)
        throw new Error('a period without approvals');
    }
  }
}

test('under any order of calls there is no access without the approvals required, and none after the end', () => {
  const seen = new Set();
  fc.assert(
    fc.property(scenario, (given) => {
      const run = new Run(given);
      run.start(given.length, given.delay);
      for (const each of [{ name: 'wait', length: 0 }, ...given.steps, { name: 'wait', length: 100 }]) {
        run.take(each);
        run.life.petitions.forEach(
          ({ outcome }, index) => (run.ledger[index].mayBeAutomatic = outcome === 'AUTOMATIC'),
        );
        run.check();
        seen.add(stateOf(run.life));
        if (accessAt(run.life, run.now).length > 1) seen.add('shared');
        const once = settle(run.life, run.world).life;
        const twice = settle(once, run.world);
        if (twice.notes.length > 0 || JSON.stringify(twice.life) !== JSON.stringify(once))
          throw new Error('a timer fires twice');
      }
      run.now += 40 * 24 * 60 * MINUTE;
      expect(settle(run.life, run.world).life.phase).toBe('ended');
    }),
    { seed: 3, numRuns: 1500 },
  );
  expect([...seen].sort().join(' ')).toBe(
    'APPROVALWAITING APPROVED APPROVEDFORFUTURE COMPLETED EXPIRED EXTENDING INREVIEW MOREINFO PREAPPROVED REJECTED REVOKED shared',
  );
});

test('an ending waits for the nodes, fails if one is silent, and completes once it confirms', () => {
  const run = new Run({ permanent: { isFullyPreApproved: true, permittedLocations: [] } });
  run.start(60);
  const held = (later) => ({ ...run.world, now: EPOCH + later, holders: ['cell1'] });
  const { life } = apply(run.life, 'revoke', { by: 'ann' }, held(0));
  expect([stateOf(life), accessAt(life, EPOCH)]).toEqual(['REVOKING', []]);
  const failed = settle(life, held(MINUTE)).life;
  expect([stateOf(failed), failed.remark]).toEqual(['REVOKEFAILED', 'no confirmation yet from cell1']);
  expect(stateOf(settle(failed, { ...held(2 * MINUTE), holders: [] }).life)).toBe('REVOKED');
});
