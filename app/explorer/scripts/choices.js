// The reader's choices, and the forest that they leave. Every view follows this one piece of state.
//
// A choice says that a `claim` (see claims.js) `isTrue`, or that it is not. An answer to a question `affirms`
// or denies a claim, so to keep or to reject an answer is to make a choice.

class Choices {
  #whole;
  #made = new Map(); // by the text of the claim, the oldest first
  #masses = new Map(); // of the answers in the narrowed forest, as far as a view has asked for them
  #listeners = [];

  constructor(data) {
    this.#whole = readForest(data);
    this.#narrow();
    this.wholeTotal = this.total;
  }

  get list() {
    return [...this.#made.values()];
  }

  get isEmpty() {
    return this.#made.size === 0;
  }

  // Call `listener` now, and after every change.
  watch(listener) {
    this.#listeners.push(listener);
    listener();
  }

  replaceAll(choices) {
    this.#made = new Map(choices.map((choice) => [choice.claim.text, choice]));
    this.#narrow();
    for (const listener of this.#listeners) listener();
  }

  // True or false if the reader has said so of the claim, and otherwise undefined.
  verdictOn(claim) {
    return this.#made.get(claim.text)?.isTrue;
  }

  isKept(answer) {
    return this.verdictOn(answer.claim) === answer.affirms;
  }

  isRejected(answer) {
    return this.verdictOn(answer.claim) === !answer.affirms;
  }

  // Make a choice, in place of any on the same claim or on one of the claims `replaced`.
  choose(claim, isTrue, replaced = []) {
    this.replaceAll([...this.#without([claim, ...replaced]), { claim, isTrue }]);
  }

  withdraw(claim) {
    this.replaceAll(this.#without([claim]));
  }

  // Keep an answer, or undo that. A question's answers exclude each other, so this settles the question anew.
  toggleKept(question, answer) {
    if (this.isKept(answer)) this.withdraw(answer.claim);
    else this.choose(answer.claim, answer.affirms, question.answers.map((rival) => rival.claim));
  }

  toggleRejected(answer) {
    if (this.isRejected(answer)) this.withdraw(answer.claim);
    else this.choose(answer.claim, !answer.affirms);
  }

  // The mass of the trees that are left and give this answer.
  massOf(answer) {
    if (!this.#masses.has(answer)) {
      this.#masses.set(answer, massWhere(this.forest, this.inside, answer.claim, answer.affirms));
    }
    return this.#masses.get(answer);
  }

  // Before any choice the share is the one that `explain` gave, which holds even if the page's forest is pruned.
  shareOf(answer) {
    if (this.isEmpty) return Math.max(answer.share, Number.MIN_VALUE);
    return shareOf(this.massOf(answer), this.total);
  }

  #without(claims) {
    return this.list.filter((choice) => claims.every((claim) => claim.text !== choice.claim.text));
  }

  #narrow() {
    this.forest = this.#whole;
    for (const { claim, isTrue } of this.list) this.forest = narrow(this.forest, claim, isTrue);
    this.inside = insideMasses(this.forest);
    this.total = this.inside.at(-1) ?? NO_TREES;
    this.#masses.clear();
  }
}
