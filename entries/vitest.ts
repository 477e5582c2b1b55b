export {
  procsync,
  procsync as default,
  type PluginOptions,
  type VitestPlugin,
} from '../host/vitest-plugin.js';
