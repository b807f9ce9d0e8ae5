import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { OPERATOR_TOKEN, testFolder } from './installation.js';
import { tallystick } from './processes.js';

/** A new tenant and folder, and the built command's `import` aimed at them. */
export async function importer(service) {
  const tenant = await service.newTenant();
  const folder = testFolder();
  const env = { TALLYSTICK_URL: service.url, TALLYSTICK_TOKEN: OPERATOR_TOKEN };
  return {
    tenant,
    folder,
    env,
    /** Returns its name. */
    file(name, content) {
      writeFileSync(join(folder, name), content);
      return name;
    },
    /** With `counts`, if it got far enough to print them. */
    async run(args, { input = undefined, ...settings } = {}) {
      const command = ['import', ...args, '--tenant', tenant.name, '--json'];
      const result = await tallystick(command, { ...env, ...settings }, { cwd: folder, input });
      return { ...result, counts: result.stdout ? JSON.parse(result.stdout) : undefined };
    },
    events: async () => (await tenant.search()).map(({ event }) => event),
  };
}
