// What the views that come from the explorer have in common: each is drawn whole from one message.

// A view is drawn again only for another message, so that it keeps its zoom or its step.
class Drawing {
  #source = "";
  #listeners = new AbortController();

  // Return null if the message is already drawn. Otherwise remove the listeners of the old drawing, and return
  // the signal that will remove those of the new one.
  renew(message) {
    const source = JSON.stringify(message);
    if (source === this.#source) return null;
    this.#source = source;
    this.#listeners.abort();
    this.#listeners = new AbortController();
    return this.#listeners.signal;
  }
}
