// The texts that are being edited, and how they stand to the files on disk. Nothing here touches the page.

const token = new URLSearchParams(location.search).get("token");

class Refusal extends Error {}

// A TypeError means that the server cannot be reached.
async function ask(path, method = "GET", body = undefined) {
  const response = await fetch(`${path}?token=${encodeURIComponent(token)}`, { method, body: body && JSON.stringify(body) });
  if (!response.ok) throw Object.assign(new Refusal(await response.text()), { status: response.status });
  return response;
}

// What must outlive a reload. It is the tab's own, and other tabs have theirs.
const kept = {
  get(key) {
    try { return JSON.parse(sessionStorage.getItem(key)); } catch { return null; }
  },
  set(key, value) {
    try {
      sessionStorage.removeItem(key);
      if (value !== null) sessionStorage.setItem(key, JSON.stringify(value));
    } catch { /* No room: the browser still asks before it leaves unsaved edits. */ }
  },
};

// `text` is the draft, and `base` the file that it began from, at `revision`. `before` is the text before the
// latest run of edits. `rival` is a newer file on disk, which waits for the user to choose.
// A draft without a `number` has no file.
class Draft {
  text = ""; base = ""; before = ""; revision = ""; rival = null; #saving = false;

  constructor({ name, key, editable = true, savable = false, latent = false }, number = null) {
    Object.assign(this, { name, key, editable, savable, latent, number });
  }

  get edited() { return this.text !== this.base; }

  async #onDisk() {
    return this.number === null ? { text: "", revision: "" } : (await ask(`/documents/${this.number}`)).json();
  }

  async open() {
    if (this.opened) return;
    const file = await this.#onDisk(), old = kept.get(this.key);
    this.opened = true;
    this.text = this.base = this.before = file.text ?? "";
    this.revision = file.revision;
    if (old) this.text = old.text;
    if (old && this.savable && (file.problem || (old.revision !== file.revision && this.edited))) {
      Object.assign(this, { revision: old.revision, base: null, rival: file });
    } else if (file.problem) this.rival = file;
  }

  #keep() {
    kept.set(this.key, this.edited || this.rival ? { text: this.text, revision: this.revision } : null);
  }

  edit(text) {
    if (!this.edited) this.before = this.text;
    this.text = text;
    this.#keep();
  }

  // Follow the file, if nothing is lost by that. Returns whether there was any news.
  async notice(revision) {
    if (!this.opened || this.#saving || revision === (this.rival ?? this).revision) return false;
    const known = this.revision, file = await this.#onDisk();
    if (this.#saving || known !== this.revision) return false;
    this.rival = file.revision === this.revision ? null : file;
    if (this.rival && !file.problem && (!this.edited || file.text === this.text)) this.takeRival();
    this.#keep();
    return true;
  }

  takeRival() {
    this.before = this.text;
    this.text = this.rival.text ?? "";
    this.overrule();
  }

  // The next save replaces the rival.
  overrule() {
    Object.assign(this, { base: this.editable ? this.rival.text : "", revision: this.rival.revision, rival: null });
    this.#keep();
  }

  async save() {
    if (this.#saving || this.rival) return;
    const text = this.text;
    this.#saving = true;
    try {
      const { revision } = await (await ask(`/documents/${this.number}`, "PUT", { text, revision: this.revision })).json();
      Object.assign(this, { base: text, revision });
    } catch (error) {
      if (error.status !== 409) throw error;
      this.rival = await this.#onDisk();
    } finally {
      this.#saving = false;
      this.#keep();
    }
  }
}
