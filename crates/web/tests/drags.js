// Runs in the diagram's page. It drags points at random, and holds every frame against plain
// trigonometry that shares nothing with the program.

const { Drag } = await import(new URL("drag.js", location.href));

const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const turn = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
const bearing = (a, b) => Math.atan2(b[1] - a[1], b[0] - a[0]);
const angle = (a, b, c) =>
  Math.abs(((bearing(b, c) - bearing(b, a) + 3 * Math.PI) % (2 * Math.PI)) - Math.PI);
const height = (p, a, b) => Math.abs(turn(a, b, p)) / gap(a, b);
const mean = (...all) =>
  [0, 1].map((axis) => all.reduce((sum, p) => sum + p[axis], 0) / all.length);

// Each of these is 0 if it holds.
const sameSide = (p, q, a, b) => Number(turn(a, b, p) * turn(a, b, q) <= 0);
const opposite = (p, q, a, b) => Number(turn(a, b, p) * turn(a, b, q) >= 0);
const between = (p, a, b) => height(p, a, b) + gap(a, p) + gap(p, b) - gap(a, b);
const incentre = (i, a, b, c) => [
  angle(i, a, b) - angle(c, a, b) / 2,
  angle(i, b, a) - angle(c, b, a) / 2,
  sameSide(i, c, a, b),
];
const outward = (p, a, b, c) => [
  gap(p, a) - gap(a, b),
  gap(p, b) - gap(a, b),
  opposite(p, c, a, b),
];
const equilaterals = ({ A, B, C, D, E, F }) => [
  outward(D, B, C, A),
  outward(E, C, A, B),
  outward(F, A, B, C),
];

function thebault({ A, B, C, D, I, P, Q }) {
  const radius = gap(B, C) / 2 / Math.sin(angle(B, A, C));
  const way = bearing(B, C) + Math.sign(turn(B, C, A)) * (Math.PI / 2 - angle(B, A, C));
  const centre = [B[0] + radius * Math.cos(way), B[1] + radius * Math.sin(way)];
  const circle = (p, side) => [
    height(p, A, D) - height(p, B, C),
    (gap(p, centre) + height(p, B, C)) / radius - 1,
    sameSide(p, A, B, C) + sameSide(p, side, A, D),
  ];
  return [between(D, B, C), incentre(I, A, B, C), circle(P, B), circle(Q, C), height(I, P, Q)];
}

const FACTS = {
  morley: ({ A, B, C, P, Q, R }) =>
    [
      [P, B, C, A],
      [Q, C, A, B],
      [R, A, B, C],
    ].map(([p, a, b, c]) => [
      3 * angle(p, a, b) - angle(c, a, b),
      3 * angle(p, b, a) - angle(c, b, a),
      sameSide(p, c, a, b),
      gap(p, P) + gap(p, Q) + gap(p, R) - 2 * gap(P, Q),
    ]),
  thebault,
  "thebault-taylor": (at) => [thebault(at), gap(at.A, at.D) - height(at.A, at.B, at.C)],
  apollonius: ({ O, O1, O2, O3, T1, T2, T3 }) => [
    between(T1, O1, O),
    between(O, O2, T2),
    between(T3, O3, O),
    gap(O, T1) - gap(O, T2),
    gap(O, T1) - gap(O, T3),
  ],
  "apollonius-outside": ({ O, O1, O2, O3, A, B, C }) => {
    const [r, s, t] = [gap(O, O1) - gap(O1, A), gap(O, O2) - gap(O2, B), gap(O, O3) - gap(O3, C)];
    return [(r - s) / (1 + r), (r - t) / (1 + r), Number(r <= 0)];
  },
  butterfly: ({ O, P, Q, M, A, B, C, D, X, Y }) => [
    [Q, A, B, C, D].map((p) => gap(O, p) - gap(O, P)),
    [gap(M, mean(P, Q)), between(M, A, B), between(M, C, D), sameSide(A, C, P, Q)],
    [between(X, A, D), between(Y, B, C), height(X, P, Q), gap(M, mean(X, Y))],
  ],
  feuerbach: ({ A, B, C, I, D, N }) => [
    incentre(I, A, B, C),
    [between(D, A, B), gap(I, D) - height(I, A, B)],
    [mean(A, B), mean(B, C), mean(C, A)].map((p) => (gap(N, I) + gap(I, D)) / gap(N, p) - 1),
  ],
  napoleon: (at) => [
    equilaterals(at),
    gap(at.P, mean(at.B, at.C, at.D)),
    gap(at.P, at.Q) - gap(at.Q, at.R),
    gap(at.P, at.Q) - gap(at.R, at.P),
  ],
  pappus: ({ A, B, C, D, E, F, P, Q, R }) => [
    [between(B, A, C), between(E, D, F)],
    [
      [P, A, E],
      [P, B, D],
      [Q, A, F],
      [Q, C, D],
      [R, B, F],
      [R, C, E],
      [P, Q, R],
    ].map(([p, a, b]) => Math.sin(angle(p, a, b))),
  ],
  paterson: ({ A, B, C, P, Q, R }) => [
    [angle(A, B, P), angle(C, B, Q), angle(B, C, Q), angle(A, C, R), angle(C, A, R)].map(
      (it) => it - angle(B, A, P),
    ),
    [
      sameSide(P, C, A, B),
      opposite(Q, A, B, C),
      opposite(R, B, C, A),
      gap(mean(P, C), mean(Q, R)) / (1 + gap(P, C)),
    ],
  ],
  steiner: (at) => [
    equilaterals(at),
    gap(at.A, at.D) - gap(at.B, at.E),
    gap(at.A, at.D) - gap(at.C, at.F),
  ],
  "steiner-square": ({ A, B, C, D, F, M }) => [
    [
      [D, A, B],
      [F, B, A],
    ].map(([p, a, b]) => [
      gap(C, p) - gap(C, a),
      angle(p, C, a) - Math.PI / 2,
      opposite(p, b, C, a),
    ]),
    [gap(M, mean(A, B)), gap(D, F) - 2 * gap(C, M)],
  ],
  "three-tangents": ({ O, O1, O2, T1, T2, A, B }) => [
    between(T1, O1, O),
    between(T2, O2, O),
    A[1],
    gap(O, T1) - gap(O, T2),
    gap(O, T1) - gap(O, B),
    Math.cos(angle(O, B, A)),
  ],
};

const stage = document.getElementById("stage");

const pointsOf = (figure) =>
  Object.fromEntries(
    window.shownDiagram.diagram.program.points.map((it) => [
      it.name,
      it.variables.map((k) => figure[k]),
    ]),
  );

/** The furthest that a point in sight has moved, on a sphere the size of the view. */
function motion(before, after) {
  const [x, y, size] = window.shownDiagram.diagram.program.view.map((k) => before[k]);
  const [from, to] = [before, after].map((it) => Object.values(pointsOf(it)));
  const far = (p) => Math.hypot(size, gap(p, [x, y]));
  const isSeen = (p) => gap(p, [x, y]) < size;
  const moved = (p, q) => (isSeen(p) || isSeen(q) ? (gap(p, q) * size) / far(p) / far(q) : 0);
  return Math.max(...from.map((p, k) => moved(p, to[k])));
}

/** A large motion is no jump if it becomes small ones when its way is cut finer. */
function hasJumped(before, after, point, depth = 0) {
  if (motion(before, after) < 0.03) return false;
  const drag = new Drag(window.shownDiagram.evaluator, before, point);
  const middle = mean(...[before, after].map((it) => point.variables.map((k) => it[k])));
  while (drag.toward(middle) === null);
  return (
    depth === 30 ||
    hasJumped(before, drag.figure, point, depth + 1) ||
    hasJumped(drag.figure, after, point, depth + 1)
  );
}

function* pointerAt(handle, places) {
  const send = (target, type, [clientX, clientY]) =>
    target.dispatchEvent(
      new PointerEvent(type, { clientX, clientY, pointerId: 1, isPrimary: true, bubbles: true }),
    );
  const { x, y, width, height } = handle.getBoundingClientRect();
  const start = [x + width / 2, y + height / 2];
  send(handle, "pointerdown", start);
  for (const place of places(start)) {
    const before = window.shownDiagram.figure;
    send(stage, "pointermove", place);
    yield before;
  }
  send(stage, "lostpointercapture", start);
}

/** So many drags, each to a random place on the stage, three pixels at a time. */
export function dragAtRandom(name, drags) {
  let state = 12345;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const tally = { frames: 0, moves: 0, stops: 0, faults: [] };
  const { left, top, width, height } = stage.getBoundingClientRect();
  for (let count = 0; count < drags; count++) {
    const handles = stage.querySelectorAll(".handle");
    const handle = handles[Math.floor(random() * handles.length)];
    const point = window.shownDiagram.diagram.program.points[handle.dataset.point];
    const to = [left + width * random(), top + height * random()];
    const way = (from) => {
      const steps = Math.min(Math.ceil(gap(from, to) / 3), 250);
      return Array.from({ length: steps }, (_, k) =>
        from.map((x, axis) => x + ((to[axis] - x) * (k + 1)) / steps),
      );
    };
    for (const before of pointerAt(handle, way)) {
      const at = pointsOf(window.shownDiagram.figure);
      const isStopped = document.getElementById("message").textContent.includes("because of “");
      const fault = [
        !FACTS[name](at)
          .flat(2)
          .every((it) => Math.abs(it) < 1e-6) && "a constraint is broken",
        document.querySelector("#claims li:not(.holds)") && "a claim fails",
        hasJumped(before, window.shownDiagram.figure, point) && "it jumped",
      ].find(Boolean);
      if (fault && tally.faults.length < 3)
        tally.faults.push({ fault, held: point.name, from: pointsOf(before), at });
      tally.frames++;
      tally.stops += isStopped;
      tally.moves += motion(before, window.shownDiagram.figure) > 0;
    }
  }
  return tally;
}

/** Where `watched` is, as `name` goes to each of these places. */
export function sweep(name, places, watched) {
  const { evaluator, figure, diagram } = window.shownDiagram;
  const drag = new Drag(
    evaluator,
    figure,
    diagram.program.points.find((it) => it.name === name),
  );
  return places.map((to) =>
    drag.toward(to)?.length === 0 ? pointsOf(drag.figure)[watched] : null,
  );
}

export const place = (name) => pointsOf(window.shownDiagram.figure)[name];

export const view = () =>
  window.shownDiagram.diagram.program.view.map((it) => window.shownDiagram.figure[it]);

/** The names of the points whose dots are outside the stage. */
export function hidden() {
  const { left, top, right, bottom } = stage.getBoundingClientRect();
  const isOutside = ({ x, y }) => x < left || x > right || y < top || y > bottom;
  const labels = [...stage.querySelectorAll("text")];
  return labels.filter((it) => isOutside(it.getBoundingClientRect())).map((it) => it.textContent);
}
