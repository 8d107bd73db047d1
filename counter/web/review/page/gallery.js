// The crossings of one interval as thumbnails, by class. A card stays where it is when its class is changed.
import { el, term } from "../common/page.js";
import { clock, fetchBlob, figure, swatch, t } from "./survey.js";

const FIRST_CARDS = 23;
const MORE_CARDS = 48;
const FETCHES = 2; // the browser has six connections, and corrections must never wait for one
const ORDERS = {
  certainty: (a, b) => (a.certainty ?? -1) - (b.certainty ?? -1) || a.time_s - b.time_s,
  time: (a, b) => a.time_s - b.time_s,
};

const isCorrected = (crossing) =>
  crossing.removed || crossing.was !== crossing.vehicle_class || crossing.was_kind !== crossing.kind || crossing.basis === "corrected";
const FILTERS = { corrected: isCorrected, estimated: ({ basis }) => basis === "estimated" };
const groupOf = (crossing) => crossing.was || crossing.vehicle_class;

export class Gallery {
  constructor(root, onChoose) {
    Object.assign(this, { root, onChoose, wanted: [], fetching: 0 });
    this.watcher = new IntersectionObserver((entries) => this.#seen(entries), { root, rootMargin: "120px" });
    this.clear();
  }

  clear() {
    this.pictures?.forEach((picture) => picture.firstChild && URL.revokeObjectURL(picture.firstChild.src));
    this.watcher.disconnect();
    Object.assign(this, { pictures: new Map(), cards: new Map(), limits: {}, ordered: [], wanted: [] });
    this.root.replaceChildren();
  }

  show(classes, crossings, order, chosenId) {
    Object.assign(this, { classes, crossings, order, chosenId });
    const shown = crossings.filter((each) => (order === "estimated" && each.id === chosenId) || (FILTERS[order]?.(each) ?? true));
    shown.sort(ORDERS[order] ?? ORDERS.time);
    const groups = classes.map((name) => shown.filter((crossing) => groupOf(crossing) === name));
    this.ordered = groups.flat();
    this.cards.clear();
    this.root.replaceChildren(...classes.map((name, index) => this.#section(name, groups[index])));
  }

  reveal() {
    this.cards.get(this.chosenId)?.scrollIntoView({ block: "nearest" });
  }

  /** The crossing so many places on from the chosen one. */
  beside(places) {
    const now = this.ordered.findIndex((crossing) => crossing.id === this.chosenId);
    return this.ordered[now < 0 ? 0 : now + places];
  }

  /** The crossing whose card is below the chosen one's, or above for -1. */
  across(sign) {
    const from = this.cards.get(this.chosenId)?.getBoundingClientRect();
    if (!from) return this.ordered[0];
    const beyond = [...this.cards]
      .map(([id, card]) => ({ id, box: card.getBoundingClientRect() }))
      .filter(({ box }) => sign * (box.top - from.top) > 1);
    const apart = ({ box }) => 100 * Math.abs(box.top - from.top) + Math.abs(box.left - from.left);
    const nearest = beyond.sort((a, b) => apart(a) - apart(b))[0];
    return this.ordered.find((crossing) => crossing.id === nearest?.id);
  }

  #section(name, members) {
    const chosenPlace = members.findIndex((crossing) => crossing.id === this.chosenId);
    let limit = this.limits[name] ?? FIRST_CARDS;
    while (limit <= chosenPlace) limit += MORE_CARDS;
    this.limits[name] = limit;
    const showMore = () => {
      this.limits[name] += MORE_CARDS;
      this.show(this.classes, this.crossings, this.order, this.chosenId);
    };
    const count = this.crossings.filter((crossing) => crossing.vehicle_class === name && !crossing.removed).length;
    const left = members.length - limit;
    return el(
      "section",
      { "data-class": name },
      el("h3", {}, swatch(name), `${name} ${figure(count)} `, el("span", { class: "muted" }, t(name))),
      el(
        "div",
        { class: "cards" },
        members.slice(0, limit).map((crossing) => this.#card(crossing)),
        left > 0 && el("button", { class: "more", onclick: showMore }, t("more", { n: figure(left) })),
      ),
    );
  }

  #card(crossing) {
    const name = crossing.was === crossing.vehicle_class && crossing.kind ? term("kind", crossing.kind) : crossing.vehicle_class;
    const changed = [swatch(crossing.vehicle_class), `${crossing.was ? "→" : "+"} ${name}`];
    const meter = el("span", { class: "certainty", title: t("certainty"), style: { "--share": crossing.certainty } });
    const card = el(
      "button",
      {
        class: crossing.removed ? "crossing removed" : "crossing",
        "aria-pressed": String(crossing.id === this.chosenId),
        onclick: () => this.onChoose(crossing),
      },
      this.#picture(crossing),
      isCorrected(crossing) && el("span", { class: "mark" }, crossing.removed ? t("removed") : changed),
      el("span", { class: "caption" }, clock(crossing.time_s), crossing.certainty !== null && meter),
    );
    this.cards.set(crossing.id, card);
    return card;
  }

  #picture({ track, time_s, x, y }) {
    const key = [track, time_s, x].join();
    if (!this.pictures.has(key)) {
      const picture = Object.assign(el("span", { class: "picture" }), { query: { track, time_s, x, y } });
      this.pictures.set(key, picture);
      this.watcher.observe(picture);
    }
    return this.pictures.get(key);
  }

  #seen(entries) {
    for (const { target, isIntersecting } of entries) {
      this.wanted = this.wanted.filter((picture) => picture !== target);
      if (isIntersecting) this.wanted.push(target);
    }
    this.#fetch();
  }

  #fetch() {
    while (this.fetching < FETCHES && this.wanted.length) {
      const picture = this.wanted.shift();
      this.watcher.unobserve(picture);
      this.fetching += 1;
      fetchBlob("thumbnail", picture.query)
        .then((blob) => picture.replaceChildren(el("img", { src: URL.createObjectURL(blob), alt: "" })))
        .catch((error) => (picture.title = error.message)) // the player says the same in full
        .finally(() => {
          this.fetching -= 1;
          this.#fetch();
        });
    }
  }
}
