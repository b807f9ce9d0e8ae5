export { type Environment, SettingError, Settings } from './settings.js';
