import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { times } from '../support/events.js';
import { ok } from '../support/http.js';
import { asFile, downloadBy, follow, PLAIN_HTTP_HOST, press, see, useConsole } from './browser.js';

const { service, open } = useConsole();
const { SCREENSHOT_DIR } = process.env;

async function newLog(size = 8) {
  const tenant = await service.newTenant();
  await tenant.append(times(size));
  return tenant;
}

async function expectOnePageReport(page, headline, name) {
  await page.emulateMedia({ media: 'print' });
  await see(page.getByRole('article'), headline);
  if (SCREENSHOT_DIR) await page.getByRole('article').screenshot({ path: join(SCREENSHOT_DIR, `${name}.png`) });
  for (const format of ['Letter', 'A4']) {
    expect((await page.pdf({ format })).toString('latin1').match(/\/Type \/Page\b/g)).toHaveLength(1);
  }
  await page.emulateMedia({ media: 'screen' });
}

test('an intact log passes against the checkpoint that was downloaded, and its report prints', async () => {
  const tenant = await newLog();
  const page = await open(tenant, 'verify');
  const saved = await downloadBy(page, 'Download checkpoint');
  expect(JSON.parse(saved.text).size).toBe(9);
  await tenant.append([{ action: 'later' }]);

  const card = page.getByRole('region', { name: 'Verify the log' });
  await card.getByLabel('Saved checkpoint').setInputFiles(asFile('notes.txt', 'Minutes of the meeting'));
  await press(page, 'Verify now');
  await see(card, 'notes.txt is not a checkpoint.');

  await card
    .getByLabel('Saved checkpoint')
    .setInputFiles(asFile('saved.json', Buffer.from(`\ufeff${saved.text}`, 'utf16le')));
  await page.route('**/verify', (route) =>
    page
      .getByRole('progressbar')
      .waitFor()
      .then(() => route.continue()),
  );
  await press(page, 'Verify now');
  await see(card, 'The log has only grown since your saved checkpoint.');
  await expectOnePageReport(page, 'The log is intact', 'report');
  await follow(page, 'Overview');
  await see(page, 'up to entry 10');
});

test('a tampered log fails, says what happened to which entries, and warns on every screen', async () => {
  const tenant = await newLog(60);
  await service.sql(`delete from entries where tenant_id = ${tenant.id} and seq in (6, 7);
    update entries set message = '"Nothing happened"' where tenant_id = ${tenant.id} and seq % 4 = 0`);
  const page = await open(tenant, 'verify');
  await press(page, 'Verify now');
  await see(page, 'The log is not intact');
  const rows = await page.getByRole('table', { name: 'Problems' }).locator('tbody tr').allInnerTexts();
  expect(rows[0]).toBe('4\tChanged\tEntry 4 was changed after it was recorded.');
  expect(rows[1]).toMatch(/^6 to 7\tDeleted\tEntries 6 to 7 are /);
  expect(await page.locator('.printed').textContent()).toContain('And 10 more, in entries 24, 28,');
  await expectOnePageReport(page, 'The log is not intact', 'failed-report');

  await follow(page, '4');
  await see(page, 'The proof fails');
  await press(page, 'Close');
  await follow(page, 'Events');
  await see(page, `The log of ${tenant.name} is not intact.`);
});

test('a log whose head is gone shows as damaged unasked, and can still be verified and salvaged', async () => {
  const tenant = await newLog();
  await service.sql('delete from heads where tenant_id = $1', [tenant.id]);
  const page = await open(tenant, 'overview');
  await see(page, 'The log is damaged');
  await follow(page, 'Verify');
  await press(page, 'Verify now');
  await see(page, 'The log is not intact');

  await follow(page, 'Events');
  await press(page, 'Export');
  await see(page, 'A damaged log is not signed.');
  await page.getByRole('radio', { name: 'CSV' }).check();
  expect((await downloadBy(page, 'Download')).text).toContain('doc-7');
});

test('a bundle is verified in the browser, with nothing uploaded', async () => {
  const tenant = await newLog();
  const bundle = await ok(tenant.get('/export'));
  const page = await open(tenant, 'verify');
  const keys = await downloadBy(page, 'Download public keys');
  const sent = [];
  page.on('request', (request) => request.method() !== 'GET' && sent.push(request.url()));
  const card = page.getByRole('region', { name: 'Verify a bundle' });
  const choose = async (label, file, ...texts) => {
    await card.getByLabel(label).setInputFiles(file);
    for (const text of texts) await see(card, text);
  };

  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], 'dropped.jsonl'));
    return transfer;
  }, bundle);
  await card.getByText('Drop an exported bundle').dispatchEvent('drop', { dataTransfer });
  await see(card, 'The bundle is intact');

  await choose(
    /^Bundle/,
    asFile('a', bundle.replace('document 3', 'document 9')),
    'is not intact',
    'Entry 5 was changed',
  );
  await choose(/^Bundle/, asFile('b', gzipSync(bundle).subarray(0, 500)), 'could not be checked', 'not whole gzip');
  await choose(/^Bundle/, asFile('c', gzipSync(bundle)), 'The bundle is intact');
  await choose(/^Public keys/, asFile('d', '{"keys":[]}'), 'could not be checked', 'Unknown key');
  await choose(/^Public keys/, asFile('e', 'hello'), 'e is not a set of public keys');
  await choose(/^Public keys/, keys.file, 'The bundle is intact');
  expect(sent).toEqual([]);
});

test('on plain HTTP it says that it cannot check, and shows no pass', async () => {
  const origin = service.url.replace('127.0.0.1', PLAIN_HTTP_HOST);
  const page = await open(await newLog(), 'verify?entry=2', { origin });
  await see(page.getByRole('dialog'), 'The proof was not checked');
  await see(page.getByRole('dialog'), 'plain HTTP');
  await see(page, 'Bundles cannot be checked here');
  expect(await page.locator('.notice.good').count()).toBe(0);
});
