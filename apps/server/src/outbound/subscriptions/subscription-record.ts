import type { Filter } from '#contract';
import type { JsonObject, Party } from '#events';
import { impersonalPart, peopleIn } from '#filter';
import { type Governance, serviceRecord, type ServiceRecord } from '../../log/index.js';
import type { Caller } from '../../platform/index.js';
import { redactForRecord } from '../../query/index.js';
import { showDestination } from '../delivery/destination.js';
import type { Subscription } from './subscription.js';

function definitionOf(subscription: Subscription): { filter?: Filter } & JsonObject {
  if (subscription.kind === 'alert') return { ...subscription.condition };
  return { filter: subscription.filter, batchSize: subscription.batchSize };
}

/**
 * The record of a change. It holds no secret and no more of a URL than its origin. People are named by pseudonym, which
 * search and erasure know, so that changing a filter on someone who was erased does not put them back in the log.
 */
export async function subscriptionRecord(
  change: 'created' | 'updated' | 'deleted',
  caller: Caller,
  governance: Governance,
  subscription: Subscription,
  changed?: string[],
): Promise<ServiceRecord> {
  const { kind, id, name, enabled, revision, start } = subscription;
  const { filter = {}, ...definition } = definitionOf(subscription);
  const people = peopleIn(filter).map(({ role, id: person }): Party => ({
    id: governance.pseudonym(person),
    filteredAs: role,
  }));
  const { note, values } = await redactForRecord(governance, { note: name, values: impersonalPart(filter) });
  return serviceRecord(`${kind}.${change}`, caller, {
    targets: [{ id, type: kind }, ...people],
    message: change === 'created' || changed?.includes('name') ? note : undefined,
    metadata: {
      [kind]: id,
      ...definition,
      ...{ changed, enabled },
      after: start.revision === revision && change !== 'deleted' ? start.after : undefined,
      skipped: changed?.includes('skip') ? subscription.skip : undefined,
      destination: showDestination(subscription.destination),
      filters: Object.keys(filter),
      filter: values,
    },
  });
}
