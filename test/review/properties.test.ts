import fc from 'fast-check';
import { describeEstate } from '../../src/manifest/describe';
import { parseEstate } from '../../src/manifest/estate';
import { ManifestError } from '../../src/manifest/problems';
import { CompartmentTree } from '../../src/model/compartment-tree';
import { Refusal } from '../../src/model/requests/change';
import { apply, raise } from '../../src/model/requests/lifecycle';
import { builtInTerms, namesApprover } from '../../src/model/requests/terms';
import { nestDefinedTags } from '../../src/model/tags';
import { Authorizer } from '../../src/policy/authorizer';
import { review } from '../../src/review/review';
import { readStacks } from '../../src/review/sources/stack';
import { cutIntoFiles, cutIntoStacks } from './cuts';
import { compare, edited, NOW, synthesize, window } from './support';

/** Fewer runs would not meet every verdict. */
const RUNS = Math.max(Number(process.env.OPCTL_TEST_RUNS ?? 0), 100);
const USERS = ['ann', 'bob', 'cy'];
const GROUPS = ['red', 'blue'];
const ACTIONS = ['INFRA_DIAG', 'INFRA_FULL'];
const DECIDING = 'OPERATOR_CONTROL_ACCESSREQUEST_UPDATE';
const PERMISSIONS = [
  'OPERATOR_CONTROL_READ',
  'OPERATOR_CONTROL_UPDATE',
  'OPERATOR_CONTROL_DELETE',
  DECIDING,
  'LINUX_HOST_INSPECT',
];
const one = (...values) => fc.constantFrom(...values);
const maybe = (...values) => one(undefined, ...values);

/** The probes below meet every case of these, so a verdict on them can be held to be exact. */
const PLAIN = [
  "request.user.name = 'ann'",
  "request.user.name != 'bob'",
  "request.operation = 'A'",
  "request.operation not in ('A', 'B')",
  "request.principal.type = 'opctloperatorcontrol'",
  "request.permission != 'OPERATOR_CONTROL_UPDATE'",
  "target.resource.tag.o.k = 'x'",
  "target.resource.tag.o.k != 'x'",
  "request.utc-timestamp before '2031-06-15T00:00:00Z'",
  "request.utc-timestamp before '2031-01-01T00:00:00Z'",
  "request.utc-timestamp.time-of-day between '22:00:00Z' and '06:00:00Z'",
  "request.utc-timestamp.day-of-week = 'Sunday'",
];
const HARD = [
  'request.operation = /A*/',
  'request.user.name = /*n*/',
  "request.user.id = 'ocid1.user.oc1..bob'",
  "request.groups.id = 'ocid1.group.oc1..red'",
  "target.compartment.id != 'ocid1.compartment.oc1..pay'",
  'target.compartment.name = /p*/',
  "target.resource.compartment.tag.o.k = 'x'",
  "request.principal.group.tag.o.k != 'y'",
  'request.principal.group.tag.o.k = target.resource.tag.o.k',
  'target.resource.tag.o.k != target.resource.compartment.tag.o.k',
  "sets-intersect(request.principal.group.tag.o.k, ('x', target.resource.tag.o.k))",
  'sets-equal(request.principal.group.tag.o.k, target.resource.tag.o.k)',
];

function statements(atoms, subjects = [], places = []) {
  const condition = fc.oneof(
    fc.constant(''),
    one(...atoms).map((atom) => ` where ${atom}`),
    fc
      .tuple(one('any', 'all'), one(...atoms), one(...atoms))
      .map(([kind, ...two]) => ` where ${kind} {${two.join(', ')}}`),
  );
  const statement = fc.tuple(
    one('allow', 'allow', 'deny'),
    one('group red', 'group blue', 'group red, blue', 'any-user', ...subjects),
    one(
      'to read operator-control',
      'to use operator-control',
      'to manage operator-control-family',
      'to use operator-control-accessrequest',
      'to inspect linux-hosts',
      'to manage all-resources',
    ),
    one('in tenancy', 'in compartment prod', 'in compartment prod:pay', 'in compartment test', ...places),
    condition,
  );
  return fc.array(
    statement.map((parts) => parts.slice(0, 4).join(' ') + parts[4]),
    { maxLength: 4 },
  );
}

const control = (name) => ({
  [`${name}.preApproved`]: one('none', 'all', ['INFRA_DIAG'], ['INFRA_FULL']),
  [`${name}.approverGroups`]: one(['red'], ['blue'], GROUPS, ['use_iam_policy'], ['Administrators']),
  [`${name}.approvers`]: maybe(['cy']),
  [`${name}.approvals`]: one(1, 2),
  [`${name}.maxDuration`]: maybe('2h'),
  [`${name}.operators`]: maybe({ locations: ['DE'] }, { locations: ['DE', 'FR'] }, { nationalities: ['DE'] }),
});
const TAG = maybe({ 'o.k': 'x' }, { 'o.k': 'y' });
const MEMBERS = { red: fc.subarray(USERS), blue: fc.subarray(USERS), Administrators: one([], [], ['cy']) };

/** The choices that make up an estate. A change draws some of them anew. */
const GENES = {
  ...MEMBERS,
  ...control('a'),
  ...control('b'),
  statements: statements(
    [...PLAIN, ...HARD],
    ['group id ocid1.group.oc1..red'],
    ['in compartment id ocid1.compartment.oc1..pay'],
  ),
  ...{ redTag: TAG, payTag: TAG, resourceTag: TAG },
  place: one('prod', 'pay', 'test'),
  permanent: one('a', 'b', 'a', undefined),
  isDefault: fc.boolean(),
  timed: maybe(window('06-01', '07-01'), window('06-10', '08-01'), window('01-01', '02-01')),
  maintenance: one([], [window('06-01', '06-05')], [window('06-01', '07-20')]),
  ...{ auto: fc.boolean(), timedAuto: fc.boolean(), writes: fc.boolean() },
};

function manifestOf(genes) {
  const controlOf = (name) =>
    Object.fromEntries(
      Object.entries(genes).flatMap(([key, value]) => (key.startsWith(`${name}.`) ? [[key.slice(2), value]] : [])),
    );
  const common = { resources: ['db'], writeStatements: genes.writes };
  return edited({
    compartments: { prod: {}, pay: { parent: 'prod', definedTags: genes.payTag }, test: {} },
    users: Object.fromEntries(USERS.map((name) => [name, {}])),
    groups: {
      red: { members: genes.red, definedTags: genes.redTag },
      blue: { members: genes.blue },
      Administrators: { members: genes.Administrators },
    },
    policies: genes.statements.length > 0 ? { main: { statements: genes.statements } } : {},
    ...(genes.place && {
      resources: {
        db: {
          type: 'LINUXHOST',
          compartment: genes.place,
          definedTags: genes.resourceTag,
          maintenanceWindows: genes.maintenance,
        },
      },
      controls: {
        a: { resourceType: 'LINUXHOST', ...controlOf('a') },
        b: { resourceType: 'LINUXHOST', ...controlOf('b'), name: genes.isDefault ? 'DEFAULT_OPERATOR_CONTROL' : 'b' },
      },
      assignments: genes.permanent && {
        always: { ...common, control: genes.permanent, autoApproveDuringMaintenance: genes.auto },
        timed: genes.timed && {
          ...common,
          control: 'b',
          window: genes.timed,
          autoApproveDuringMaintenance: genes.timedAuto,
        },
      },
    }),
  });
}

function changesOf(genes, weights = {}) {
  const edits = Object.entries(genes).map(([key, gene]) => ({
    weight: weights[key] ?? 1,
    arbitrary: gene.map((value) => () => ({ [key]: value })),
  }));
  const dropOne = fc
    .nat()
    .map((at) => ({ statements: all }) => ({ statements: all.filter((_, index) => index !== at % all.length) }));
  const addOne = genes.statements.map((more) => ({ statements: all }) => ({
    statements: [...all, ...more.slice(0, 1)],
  }));
  const edit = fc.oneof(...edits, { weight: 4, arbitrary: dropOne }, { weight: 4, arbitrary: addOne });
  return fc.tuple(fc.record(genes), fc.array(edit, { minLength: 1, maxLength: 2 })).map(([before, some]) => {
    return [before, some.reduce((each, change) => ({ ...each, ...change(each) }), before)].map(manifestOf);
  });
}

const idOf = (type, name) => `ocid1.${type}.oc1..${name.toLowerCase()}`;
/** Night and day, on a weekday and a Sunday, before and after 15 June, and in every window. */
const TIMES = ['05-12', '05-18', '06-02', '06-11', '06-22', '07-10', '07-25', '09-01'].flatMap((day) =>
  ['03', '12'].map((hour) => Date.parse(`2031-${day}T${hour}:00:00Z`)),
);

/** What the backend would decide with a manifest deployed. It shares no code with the review. */
class Backend {
  constructor(manifest) {
    const { compartments, groups, policies, resources = {}, controls = {}, assignments = {} } = manifest;
    const nodes = Object.entries(compartments).map(([name, { parent, definedTags = {} }]) => {
      return {
        id: idOf('compartment', name),
        name,
        parentId: parent ? idOf('compartment', parent) : 'root',
        definedTags: nestDefinedTags(definedTags),
      };
    });
    const written = Object.values(assignments)
      .filter(({ writeStatements }) => writeStatements)
      .flatMap(({ control: name, autoApproveDuringMaintenance, window: span }) => {
        const ending = span ? [`request.utc-timestamp before '${span.to}'`] : [];
        const where = (...tests) => (tests.length + ending.length > 0 ? ` where all {${[...tests, ...ending]}}` : '');
        const place = `in compartment id ${idOf('compartment', resources.db.compartment)}`;
        const { approverGroups, approvers = [] } = controls[name];
        return [
          ...approverGroups
            .filter((group) => group !== 'use_iam_policy')
            .map((group) => `allow group ${group} to {${DECIDING}} ${place}${where()}`),
          ...approvers.map(
            (user) => `allow any-user to {${DECIDING}} ${place}${where(`request.user.name = '${user}'`)}`,
          ),
          ...(autoApproveDuringMaintenance
            ? [
                `allow any-user to inspect linux-hosts ${place}${where("request.principal.type = 'opctloperatorcontrol'")}`,
              ]
            : []),
        ];
      });
    const all = [
      'allow group Administrators to manage all-resources in tenancy',
      ...written,
      ...(policies.main?.statements ?? []),
    ];
    this.authorizer = new Authorizer(new CompartmentTree({ id: 'root', name: 'tenancy' }, nodes), [
      { name: 'all', compartmentId: 'root', statements: all },
    ]);
    const user = (name, names) => ({
      ...{ type: 'user', id: idOf('user', name), name },
      groups: names.map((group) => ({
        id: idOf('group', group),
        name: group,
        definedTags: nestDefinedTags(groups[group].definedTags ?? {}),
      })),
    });
    this.people = [
      ...USERS.map((name) =>
        user(
          name,
          Object.keys(groups).filter((group) => groups[group].members.includes(name)),
        ),
      ),
      ...GROUPS.map((group) => user(`future-${group}`, [group])),
      user('other', []),
    ];
    this.service = { type: 'opctloperatorcontrol', id: 'opctloperatorcontrol', groups: [] };
    this.places = ['root', ...nodes.map(({ id }) => id)];
    Object.assign(this, { resource: resources.db, controls, assignments });
  }

  allows(principal, permission, target, operation, time) {
    return this.authorizer.decide({ principal, permission, target, operation, time: new Date(time) }).isAllowed;
  }

  get target() {
    return {
      compartmentId: idOf('compartment', this.resource.compartment),
      definedTags: nestDefinedTags(this.resource.definedTags ?? {}),
    };
  }

  iamDecisions(times) {
    const decisions = [];
    const targets = this.places.flatMap((compartmentId) =>
      [undefined, 'x', 'y'].map((k) => ({ compartmentId, definedTags: k && { o: { k } } })),
    );
    for (const principal of [...this.people, this.service]) {
      for (const time of times) {
        for (const operation of ['A', 'B', 'C']) {
          for (const target of targets)
            for (const each of PERMISSIONS) decisions.push(this.allows(principal, each, target, operation, time));
          if (this.resource) decisions.push(this.allows(principal, 'LINUX_HOST_UPDATE', this.target, operation, time));
        }
      }
    }
    return decisions;
  }

  termsOf(name) {
    const { preApproved, approvals, approverGroups, approvers = [], maxDuration, operators } = this.controls[name];
    return {
      ...{
        id: name,
        operatorControlName: name,
        numberOfApprovers: approvals,
        isFullyPreApproved: preApproved === 'all',
      },
      preApprovedOpActionList: Array.isArray(preApproved) ? preApproved : [],
      approverGroupsList: approverGroups.map((group) => (group === 'use_iam_policy' ? group : idOf('group', group))),
      approversList: approvers.map((user) => idOf('user', user)),
      maxDurationSeconds: maxDuration && 7200,
      permittedLocations: operators?.locations,
      permittedNationalities: operators?.nationalities,
    };
  }

  world(now) {
    const { compartmentId } = this.target;
    return {
      ...{
        now,
        isResourceRemoved: false,
        outdatedActions: [],
        holders: [],
        maintenanceWindows: this.resource.maintenanceWindows,
      },
      assignments: Object.values(this.assignments).map((each) => ({
        window: each.window,
        terms: this.termsOf(each.control),
        approvesInMaintenance: each.autoApproveDuringMaintenance,
      })),
      fallback: this.controls.b.name === 'b' ? builtInTerms('LINUXHOST') : this.termsOf('b'),
      inspectionProblem: (time) =>
        this.allows(this.service, 'LINUX_HOST_INSPECT', this.target, 'AutoApproveAccessRequest', time)
          ? undefined
          : 'hidden',
      operator: (alias) => ({ location: alias, nationalities: [alias] }),
      counts: ({ userId, at }, terms) => {
        const principal = this.people.find(({ id }) => id === userId);
        const isNamed = namesApprover(
          terms,
          userId,
          principal.groups.map(({ id }) => id),
        );
        return isNamed && this.allows(principal, DECIDING, { compartmentId }, 'ApproveAccessRequest', at);
      },
    };
  }

  /** Whether a request is accepted, is approved automatically, and is approved after each set of votes. */
  requestDecisions() {
    const [ann, bob, cy, ...others] = this.people;
    const ballots = [[], [ann], [bob], [cy], [ann, bob], [bob, cy], ...others.map((each) => [each])];
    const claims = [
      ...ACTIONS.map((action) => [action, 'DE', 60]),
      ['INFRA_FULL', 'FR', 60],
      ['INFRA_FULL', 'US', 60],
      ['INFRA_FULL', 'DE', 9000],
    ];
    return TIMES.filter((_, index) => index % 3 === 0).flatMap((now) => {
      const world = this.world(now);
      return claims.flatMap(([action, operator, seconds], index) => {
        const voters = index === 1 ? ballots : [[]];
        try {
          const raised = raise({ operator, actions: [action], seconds, reason: '' }, world).life;
          const vote = (life, { id }) =>
            life.phase === 'live'
              ? life
              : apply(life, 'approve', { vote: { userId: id, keyId: id, at: now } }, world).life;
          return [true, ...voters.map((people) => people.reduce(vote, raised).phase === 'live')];
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          return [false, ...voters.map(() => false)];
        }
      });
    });
  }
}

function directions(before, after) {
  return {
    wider: after.some((isAllowed, index) => isAllowed && !before[index]),
    narrower: before.some((isAllowed, index) => isAllowed && !after[index]),
  };
}

function truthOf(...manifests) {
  const backends = manifests.map((each) => new Backend(each));
  return directions(
    ...backends.map((each) => [...each.requestDecisions(), ...each.iamDecisions([TIMES[0], TIMES[9]])]),
  );
}

const said = (verdict) => ({
  wider: ['wider', 'mixed'].includes(verdict),
  narrower: ['narrower', 'mixed'].includes(verdict),
});

test('whenever some decision gets looser the verdict is wider or mixed, and the same for narrower', () => {
  const seen = { wider: 0, narrower: 0, same: 0 };
  fc.assert(
    fc.property(changesOf(GENES, { place: 2, permanent: 2, timed: 2, maintenance: 2 }), ([before, after]) => {
      const truth = truthOf(before, after);
      const { verdict } = compare(before, after);
      for (const direction of ['wider', 'narrower'].filter((each) => truth[each])) {
        expect({ verdict, ...said(verdict) }).toMatchObject({ [direction]: true });
        seen[direction]++;
      }
      if (verdict === 'same') seen.same++;
    }),
    { numRuns: RUNS },
  );
  // The property would hold for want of cases if nothing ever changed, or if everything counted as a change.
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(RUNS / 8);
});

/** Sends each name to one of up to four parts, the same one on both sides. */
const CUTS = fc.integer({ min: 2, max: 4 }).chain((parts) => fc.func(fc.nat(parts - 1)));
const CHANGES = changesOf(GENES, { place: 2, permanent: 2, timed: 2, maintenance: 2, red: 2, blue: 2 });

/** `reviewsOf` gives the verdict on all parts together, and those on each part alone. */
function holdsWhenCut(reviewsOf) {
  const seen = { wider: 0, harmless: 0 };
  fc.assert(
    fc.property(CHANGES, CUTS, ([before, after], partOf) => {
      const truth = truthOf(before, after);
      const { together, alone } = reviewsOf(before, after, partOf);
      for (const direction of ['wider', 'narrower'].filter((each) => truth[each]))
        expect({ together, ...said(together) }).toMatchObject({ [direction]: true });
      const isFlagged = alone.some((verdict) => verdict === 'refused' || said(verdict).wider);
      if (truth.wider) expect({ alone, isFlagged }).toMatchObject({ isFlagged: true });
      if (truth.narrower) expect(alone.filter((verdict) => verdict !== 'same')).not.toEqual([]);
      if (truth.wider) seen.wider++;
      if (!isFlagged && !said(together).wider) seen.harmless++;
    }),
    { numRuns: RUNS / 2 },
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(RUNS / 25);
}

test('an estate cut into stacks is judged as one, and what gets looser is wider in some stack alone', () =>
  holdsWhenCut((before, after, partOf) => {
    const [earlier, later] = [before, after].map((each) => cutIntoStacks(synthesize(each), partOf));
    const verdictOf = (...sides) => review(...sides.map(readStacks), NOW).verdict;
    return {
      together: verdictOf(earlier, later),
      alone: earlier.map((stack, index) => verdictOf([stack], [later[index]])),
    };
  }));

test('so is an estate cut into files, of which one that needs the others is refused alone', () =>
  holdsWhenCut((before, after, partOf) => {
    const [earlier, later] = [before, after].map((each) => cutIntoFiles(each, partOf));
    const verdictOf = (isFolder, ...sides) =>
      review(...sides.map((files) => describeEstate(parseEstate(files, { isFolder }))), NOW).verdict;
    function aloneOf(file, index) {
      if (file.text === later[index].text) return 'same';
      try {
        return verdictOf(false, [file], [later[index]]);
      } catch (error) {
        if (!(error instanceof ManifestError)) throw error;
        return 'refused';
      }
    }
    return { together: verdictOf(true, earlier, later), alone: earlier.map(aloneOf) };
  }));

test('for conditions that can be compared exactly, the verdict is just what the authorizer decides', () => {
  fc.assert(
    fc.property(changesOf({ ...MEMBERS, statements: statements(PLAIN) }), ([before, after]) => {
      const times = [0, 1, 2, 3, 8, 9, 14, 15].map((index) => TIMES[index]);
      const truth = directions(...[before, after].map((each) => new Backend(each).iamDecisions(times)));
      expect(said(compare(before, after).verdict)).toEqual(truth);
    }),
    { numRuns: RUNS / 2 },
  );
});

/** Says the same in other words, another order and more statements. */
function respell(manifest) {
  const split = (text) => {
    const [, head, first, second] = /^(.*) where any \{(request[^,(]*|target[^,(]*), (.*)\}$/.exec(text) ?? [];
    if (head) return [`${head} where ${second}`, `${head} where all {${first}, ${first}}`];
    return text.includes('red, blue')
      ? ['red', "'Default'/'BLUE'"].map((group) => text.replace('red, blue', group))
      : [text];
  };
  const implied = (text) => (text.startsWith('allow') ? [text.replace(/to (manage|use) /, 'to inspect ')] : []);
  const all = (manifest.policies.main?.statements ?? []).flatMap((text) => [...split(text), ...implied(text)]);
  manifest.policies = Object.fromEntries(
    all.reverse().map((text, index) => [`p${index}`, { statements: [` ${text.toUpperCase()} ;`] }]),
  );
  manifest.controls = { b: manifest.controls.b, renamed: manifest.controls.a };
  for (const entry of Object.values(manifest.controls)) {
    if (entry.preApproved === 'all')
      entry.preApproved = ['infra_full', 'INFRA_HYPERVISOR', 'INFRA_UPDATE_RESTART', 'INFRA_DIAG'];
    entry.approverGroups.reverse();
  }
  for (const entry of Object.values(manifest.assignments ?? {})) if (entry.control === 'a') entry.control = 'renamed';
  manifest.resources.db.maintenanceWindows = manifest.resources.db.maintenanceWindows.flatMap(({ from, to }) => [
    { from: '2031-06-03T02:00:00+02:00', to },
    { from, to: '2031-06-03T00:00:00Z' },
    window('01-01', '01-02'),
  ]);
}

test('respelling, reordering, renaming, splitting and repeating what is implied are the same', () => {
  expect(NOW.getTime()).toBeLessThan(TIMES[0]);
  fc.assert(
    fc.property(fc.record(GENES), (genes) => {
      const manifest = manifestOf(genes);
      expect(compare(manifest, edited(manifest, respell)).changes).toEqual([]);
    }),
    { numRuns: RUNS / 2 },
  );
});
