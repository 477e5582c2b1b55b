// What a model that is compiled for `check` calls. It is no part of the public API.
export * from '../checker/states/hooks.js';
