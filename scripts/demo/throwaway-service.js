import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ServiceApi } from '#client/http';
import { Settings, startService } from '#server';

/**
 * Runs `scene` against a service with an embedded database of its own, and removes both afterwards, also on Ctrl-C.
 * Of the environment it takes PORT alone, so it cannot reach anyone's real database or keys.
 */
export async function withThrowawayService(scene) {
  // The listeners stay, since npm passes on a Ctrl-C that the terminal has already delivered.
  const interrupted = new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, resolve);
    process.stdout.on('error', resolve);
  });
  const dataDir = await mkdtemp(join(tmpdir(), 'tallystick-demo-'));
  const token = randomBytes(24).toString('base64url');
  let service;
  try {
    service = await startService(
      new Settings({
        PORT: process.env.PORT || '0',
        TALLYSTICK_DATA_DIR: dataDir,
        TALLYSTICK_OPERATOR_TOKEN: token,
        TALLYSTICK_LOG_LEVEL: 'silent',
        TALLYSTICK_MIN_RETENTION: 'PT0S',
        TALLYSTICK_ANCHOR_DIR: join(dataDir, 'anchors'),
        TALLYSTICK_ANCHOR_CRON: '*/10 * * * * *',
      }),
    );
    await Promise.race([scene({ api: new ServiceApi({ url: service.url, token }), dataDir }), interrupted]);
  } finally {
    await service?.stop();
    await rm(dataDir, { recursive: true, force: true, maxRetries: 5 });
  }
}
