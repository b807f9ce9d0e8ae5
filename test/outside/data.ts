import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';

const folder = process.env.TEST_DATA_DIR;
if (!folder) throw new Error('Set TEST_DATA_DIR to the folder of outside test data: see docs/development.md');

export const dataPath = (...names) => resolve(folder, ...names);
export const listData = (name) => readdirSync(dataPath(name)).sort();
export const readData = (...names) => readFileSync(dataPath(...names), 'utf8');
