import { existsSync } from 'node:fs';
import { z } from 'zod';
import type { Jwks } from '#ledger';
import { readText, writeWhole } from '../support/files.js';

/** What an auditor last saw of a log that was intact. */
export interface AuditorState {
  tenant: string;
  checkpoint: string;
  keys: Jwks;
}

const stateSchema = z.object({
  v: z.literal(1),
  tenant: z.string(),
  checkpoint: z.string(),
  keys: z.object({ keys: z.array(z.looseObject({})) }),
});

/** Undefined before the first run. A file that cannot be read is never taken for that, since it would be replaced. */
export async function readState(path: string, tenant: string): Promise<AuditorState | undefined> {
  if (!existsSync(path)) return undefined;
  const text = await readText(path);
  let state: AuditorState;
  try {
    state = stateSchema.parse(JSON.parse(text));
  } catch {
    throw new Error(`${path} is not a state file that this command wrote. Restore it, or name a new file.`);
  }
  if (state.tenant !== tenant)
    throw new Error(`${path} is the state of the tenant ${state.tenant}. Use one file for each tenant.`);
  return state;
}

export function writeState(path: string, state: AuditorState): Promise<void> {
  return writeWhole(path, [`${JSON.stringify({ v: 1, ...state }, null, 2)}\n`]);
}
