// A module of its own, so that chardet loads only for text that is not UTF-8, and without `import()` in the CommonJS build.
export { analyse } from 'chardet';
