export const HELD_ACTOR = 'u_204';
export const ERASED_CUSTOMER = 'cus_1007';

const HOUR_MS = 3_600_000;

const staff = (id, name) => ({ id, type: 'user', name, email: `${id}@example.com` });
const CLERKS = [
  staff('u_101', 'Payments clerk 1'),
  staff('u_102', 'Payments clerk 2'),
  staff('u_117', 'Branch teller 4'),
  staff('u_131', 'Support agent 7'),
];
const APPROVERS = [staff(HELD_ACTOR, 'Treasury approver'), staff('u_209', 'Branch manager')];
const ADMIN = staff('u_900', 'Access administrator');
const STAFF = [...CLERKS, ...APPROVERS, ADMIN];
const SCREENING = { id: 'svc_screening', type: 'service', name: 'Sanctions screening' };

/** Each is a weight, an action, a service and the rest of the event. */
const KINDS = [
  [14, 'auth.signed_in', 'identity', (a) => ({ actor: a.pick(STAFF), metadata: { method: 'passkey' } })],
  [
    3,
    'auth.failed',
    'identity',
    (a) => ({
      actor: a.pick(STAFF),
      outcome: 'failure',
      severity: 'warn',
      message: 'Wrong password',
      metadata: { password: 'never-stored', attempt: a.between(1, 3) },
    }),
  ],
  [20, 'account.viewed', 'accounts', (a) => ({ actor: a.pick(CLERKS), targets: [a.account(), a.customer()] })],
  [16, 'payment.created', 'payments', (a) => ({ actor: a.pick(CLERKS), ...a.payment() })],
  [
    13,
    'payment.approved',
    'payments',
    (a) => ({ actor: a.pick(APPROVERS), ...a.payment(), changes: { status: { from: 'pending', to: 'approved' } } }),
  ],
  [
    2,
    'payment.blocked',
    'payments',
    (a) => ({ actor: SCREENING, ...a.payment(), severity: 'error', message: 'The beneficiary is on a watch list' }),
  ],
  [
    4,
    'limit.changed',
    'accounts',
    (a) => ({
      actor: a.pick(APPROVERS),
      targets: [a.account()],
      tags: ['sox'],
      message: 'Daily limit raised at the request of the customer',
      changes: { dailyLimit: { from: 5000, to: 5000 * a.between(2, 10) }, secondApprover: { from: false, to: true } },
    }),
  ],
  [
    6,
    'customer.updated',
    'customers',
    (a) => ({
      actor: a.pick(CLERKS),
      targets: [a.customer()],
      tags: ['kyc'],
      changes: { riskRating: { from: 'low', to: a.pick(['medium', 'high']) } },
      metadata: { nationalId: `ID-${a.between(100_000, 999_999)}` },
    }),
  ],
  [5, 'statement.exported', 'accounts', (a) => ({ actor: a.pick(STAFF), targets: [a.account()] })],
  [
    2,
    'report.exported',
    'reporting',
    (a) => ({
      actor: a.pick(CLERKS),
      targets: [{ id: 'rep_balances', type: 'report', name: 'All customer balances' }],
      outcome: 'denied',
      severity: 'warn',
      message: 'Needs the finance role',
    }),
  ],
  [
    1,
    'role.granted',
    'identity',
    (a) => ({
      actor: ADMIN,
      targets: [a.pick(CLERKS)],
      tags: ['sox'],
      changes: { roles: { from: ['clerk'], to: ['clerk', 'approver'] } },
    }),
  ],
  [2, 'session.refreshed', 'identity', (a) => ({ actor: a.pick(STAFF), severity: 'debug' })],
].flatMap(([weight, ...kind]) => Array(weight).fill(kind));

/** The back office of a bank. One seed always gives the same sequence. */
export class SampleActivity {
  #state;

  constructor(seed) {
    this.#state = seed >>> 0;
  }

  between(least, most) {
    this.#state = (Math.imul(this.#state, 1_664_525) + 1_013_904_223) >>> 0;
    return least + Math.floor((this.#state / 2 ** 32) * (most - least + 1));
  }

  pick(choices) {
    return choices[this.between(0, choices.length - 1)];
  }

  account() {
    return { id: `acc_${this.between(4400, 4460)}`, type: 'account' };
  }

  customer() {
    return { id: `cus_${this.between(1000, 1040)}`, type: 'customer' };
  }

  payment() {
    const iban = `DE00${this.between(1e8, 1e9 - 1)}${this.between(1e8, 1e9 - 1)}`;
    return {
      targets: [{ id: `pay_${this.between(80_000, 89_999)}`, type: 'payment' }],
      tags: ['sepa'],
      metadata: { amount: this.between(40, 48_000), currency: 'EUR', iban },
    };
  }

  eventAt(instant) {
    const [action, service, describe] = this.pick(KINDS);
    const hex = (groups) => Array.from({ length: groups }, () => this.between(0x1000, 0xffff).toString(16)).join('');
    const context = { ip: `198.51.100.${this.between(2, 60)}`, requestId: `req_${hex(2)}`, traceId: hex(8) };
    const occurredAt = new Date(instant).toISOString();
    return { action, service, occurredAt, outcome: 'success', context, ...describe(this) };
  }

  /** Oldest first, and busiest in office hours. */
  history(days, end) {
    const instants = [];
    for (let hour = end - days * 24 * HOUR_MS; hour < end; hour += HOUR_MS) {
      const local = new Date(hour);
      const isOpen = local.getDay() % 6 !== 0 && local.getHours() >= 8 && local.getHours() < 18;
      const count = isOpen ? this.between(4, 14 + 3 * (local.getDate() % 4)) : this.between(0, 3);
      for (let made = 0; made < count; made++) instants.push(hour + this.between(0, HOUR_MS - 1));
    }
    return instants.sort((a, b) => a - b).map((instant) => this.eventAt(instant));
  }
}
