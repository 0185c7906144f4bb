// The text on show, and those that examples have set aside. What the user has typed is never dropped unasked.

/**
 * @import { Source, Sources } from "./api.js"
 * @typedef {{isSample: boolean, typed: string | null}} Draft Nothing is typed while it equals its source.
 */

export class Texts {
  #sources;
  /** @type {Draft} */
  #shown;
  /** @type {Draft[]} */
  #aside;

  /** @param {Sources} sources */
  constructor(sources) {
    this.#sources = sources;
    const saved = sessionStorage.getItem(this.#storageKey);
    [this.#shown, ...this.#aside] = saved ? JSON.parse(saved) : [{ isSample: !sources.file, typed: null }];
    this.#dropEqualDraft();
  }

  /** @returns {Source} */
  get source() {
    return (this.#shown.isSample ? null : this.#sources.file) ?? this.#sources.sample;
  }

  get text() {
    return this.#shown.typed ?? this.source.text;
  }

  set text(text) {
    this.#shown.typed = text === this.source.text ? null : text;
  }

  get isSample() {
    return this.#shown.isSample;
  }

  get isChanged() {
    return this.#shown.typed !== null;
  }

  get hasAside() {
    return this.#aside.length > 0;
  }

  /** @param {Sources} sources As they are on disk. */
  follow(sources) {
    this.#sources = sources;
    this.#dropEqualDraft();
  }

  discardChanges() {
    this.#shown.typed = null;
  }

  showSample() {
    if (this.#isOwn) this.#aside.push(this.#shown);
    this.#shown = { isSample: true, typed: null };
  }

  /** Several texts come back in turn. */
  bringBack() {
    const next = this.#aside.pop();
    if (!next) return;
    if (this.#isOwn) this.#aside.unshift(this.#shown);
    this.#shown = next;
    this.#dropEqualDraft();
  }

  /** Keeps the texts over a reload of this tab, and says whether there was room. */
  save() {
    try {
      sessionStorage.setItem(this.#storageKey, JSON.stringify([this.#shown, ...this.#aside]));
      return true;
    } catch {
      return false;
    }
  }

  #dropEqualDraft() {
    if (this.#shown.typed === this.source.text) this.discardChanges();
  }

  get #isOwn() {
    return this.isChanged || !this.isSample;
  }

  get #storageKey() {
    return `texts:${this.#sources.file?.name ?? ""}`;
  }
}
