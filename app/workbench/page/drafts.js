// The texts that are being edited, and how they stand to the files on disk. Nothing here touches the page.

const CONFLICT = 409; // the status with which the server refuses to overwrite another program's changes
const NEW_FILE = "new"; // the revision of a file that has not been made yet

// What must outlive a reload. Each of the browser's tabs has its own.
const kept = {
  get(key) {
    try {
      return JSON.parse(sessionStorage.getItem(key));
    } catch {
      return null;
    }
  },
  set(key, value) {
    try {
      sessionStorage.removeItem(key);
      if (value !== null) sessionStorage.setItem(key, JSON.stringify(value));
    } catch {
      // There is no room. The browser will still ask before it leaves unsaved edits behind.
    }
  },
};

class Draft {
  text = "";
  base = ""; // the file's text that the draft began from, or null if that is no longer known
  revision = ""; // the state of the file that had this text
  before = ""; // the text before the latest run of edits, which the tests are compared with
  rival = null; // a newer file on disk, which waits for the user to choose between it and the draft
  #isOpen = false;
  #isSaving = false;
  #lastKept = undefined; // what `keep` has stored

  // `number` is the file's number on the server. A draft without one has no file.
  constructor({ name, key, editable = true, savable = false, latent = false }, number = null) {
    Object.assign(this, { name, key, editable, savable, latent, number });
  }

  get edited() {
    return this.text !== this.base;
  }

  get isNew() {
    return this.revision === NEW_FILE;
  }

  #onDisk() {
    if (this.number === null) return { text: "", revision: "" };
    return requestJson(`/documents/${this.number}`);
  }

  // Read the file, and take up any edits from before a reload.
  async open() {
    if (this.#isOpen) return;
    const file = await this.#onDisk();
    const earlier = kept.get(this.key);
    this.#isOpen = true;
    this.base = file.text ?? "";
    this.before = this.base;
    this.text = earlier?.text ?? this.base;
    this.revision = file.revision;
    if (file.problem) this.rival = file;
    if (!earlier || !this.savable) return;
    const hasChangedMeanwhile = earlier.revision !== file.revision && this.edited;
    if (file.problem || hasChangedMeanwhile) {
      this.revision = earlier.revision;
      this.base = null;
      this.rival = file;
    }
  }

  // Store the draft for a reload.
  keep() {
    if (!this.#isOpen) return;
    const isWorthKeeping = this.edited || this.rival;
    const entry = isWorthKeeping ? { text: this.text, revision: this.revision } : null;
    // Storing a large text again and again would disturb the typing.
    if (entry && entry.text === this.#lastKept?.text && entry.revision === this.#lastKept.revision) return;
    this.#lastKept = entry;
    kept.set(this.key, entry);
  }

  edit(text) {
    if (!this.edited) this.before = this.text;
    this.text = text;
  }

  // The file on disk is at `revision`. Follow it, if nothing is lost by that. Return whether this was news.
  async notice(revision) {
    const latestSeen = this.rival?.revision ?? this.revision;
    if (!this.#isOpen || this.#isSaving || revision === latestSeen) return false;
    const revisionBefore = this.revision;
    const file = await this.#onDisk();
    if (this.#isSaving || this.revision !== revisionBefore) return false; // a save came in between
    this.rival = file.revision === this.revision ? null : file;
    const losesNothing = !this.edited || file.text === this.text;
    if (this.rival && !file.problem && losesNothing) this.takeRival();
    return true;
  }

  takeRival() {
    this.before = this.text;
    this.text = this.rival.text ?? "";
    this.overrule();
  }

  // Keep the draft, so that the next save replaces the rival.
  overrule() {
    this.base = this.editable ? this.rival.text : "";
    this.revision = this.rival.revision;
    this.rival = null;
  }

  async save() {
    if (this.#isSaving || this.rival) return;
    const text = this.text;
    this.#isSaving = true;
    try {
      const saved = await requestJson(`/documents/${this.number}`, "PUT", { text, revision: this.revision });
      this.base = text;
      this.revision = saved.revision;
    } catch (error) {
      if (error.status !== CONFLICT) throw error;
      this.rival = await this.#onDisk();
    } finally {
      this.#isSaving = false;
    }
  }
}
